"""Find the recordings in a folder."""

import os
import re
from pathlib import Path

from p300bench import InputError
from p300bench_datasets._files import formats
from p300bench_datasets._files.messages import about, listed

MAX_FILES = 200_000
_SKIPPED = ("derivatives", "sourcedata", "code", "stimuli", "__MACOSX", "node_modules", "venv")
# BIDS's other data types, as a folder of a subject or session, or at the end of a file's name.
_OTHER = "anat|beh|dwi|emg|fmap|func|ieeg|meg|micr|motion|mrs|nirs|perf|pet|physio|stim"
_NOT_EEG = re.compile(
    rf"/(sub|ses)-[^/]+/({_OTHER})/[^/]+$|/sub-[^/]+_({_OTHER})\.[^/]+$", re.IGNORECASE
)


def natural(text: object) -> list[tuple[int, int, str]]:
    """A key under which run2 comes before run10."""
    parts = re.split(r"([0-9]{1,18})", str(text).casefold())
    return [(n % 2, int(part) if n % 2 else 0, part) for n, part in enumerate(parts)]


def as_seen(path: Path) -> Path:
    """What a user takes for the recording: EGI's is the folder NAME.mff around its signal."""
    return path.parent if path.parent.suffix.lower() == ".mff" else path


def stem(path: Path) -> str:
    if (seen := as_seen(path)).suffix.lower() == ".mff":
        return seen.stem
    return path.name[: -len(formats.ending(path))] or path.name


def find_recordings(folder: Path, notices: list[str]) -> list[Path]:
    readable = sorted((p for p in _walk(folder) if formats.ending(p)), key=natural)
    candidates = without_other_modalities(readable)
    if found := recordings_among(candidates, notices):
        return found
    if others := [path for path in readable if path not in candidates]:
        raise InputError(
            f"{folder} holds no recording of EEG: by BIDS's names, {others[0].name} is of another "
            "kind. If it does hold EEG, name the file itself, or list it in a study file."
        )
    hint = f" To learn why {candidates[0].name} is none, inspect it." if candidates else ""
    endings = listed(formats.FORMATS, 40)
    raise InputError(f"{folder} holds no recording; expected files ending in {endings}.{hint}")


def without_other_modalities(paths: list[Path]) -> list[Path]:
    return [path for path in paths if not _NOT_EEG.search(path.as_posix())]


def recordings_among(paths: list[Path], notices: list[str]) -> list[Path]:
    """Without logs, tables of subjects, parts of other recordings, and copies in other formats."""
    parts = {part for path in paths for part in formats.companions(path)}
    likelihoods = {}
    for path in paths:
        if path not in parts:
            with about(path):
                likelihoods[path] = formats.FORMATS[formats.ending(path)].likelihood(path)
    best = max([1, *likelihoods.values()])
    chosen: dict[Path, Path] = {}
    for path in sorted(likelihoods, key=lambda p: list(formats.FORMATS).index(formats.ending(p))):
        if likelihoods[path] == best:
            chosen.setdefault(path.parent / stem(path), path)
    kept = set(chosen.values())
    standard = re.compile(r"(^|_)(participants|scans|sessions|electrodes|events|channels)\.tsv$")
    if strays := [p.name for p in likelihoods if p not in kept and not standard.search(p.name)]:
        notices.append(f"not read, being no recording or a copy of one: {listed(strays, 5)}")
    return [path for path in paths if path in kept]


def _walk(folder: Path) -> list[Path]:
    files: list[Path] = []
    seen: set[Path] = set()
    for root, folders, names in os.walk(folder, followlinks=True, onerror=_refuse):
        here = Path(root)
        is_results = here != folder and "results.csv" in names and "store" in folders
        if here.resolve() in seen or is_results:
            folders.clear()
            continue
        seen.add(here.resolve())
        folders[:] = sorted(n for n in folders if n not in _SKIPPED and not n.startswith("."))
        files += [here / name for name in names if not name.startswith((".", "~$"))]
        if len(files) > MAX_FILES:
            raise InputError(f"{folder} holds over {MAX_FILES:,} files; name the study's folder")
    return [file for file in files if file.is_file() or not file.exists()]


def _refuse(error: OSError) -> None:
    raise InputError(f"cannot read {error.filename}: {error.strerror}")
