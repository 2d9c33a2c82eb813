"""Tell subjects, sessions and runs from the paths of recordings."""

import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from p300bench_datasets._files.find.folders import as_seen, natural, stem
from p300bench_datasets._files.messages import counted, listed

_ID = r"(?:-([a-z0-9]+)|[_ ]?(\d+[a-z]?))(?![a-z0-9])"
_SUBJECT = re.compile(rf"(?<![a-z])(?:subject|subj|sub|participant|patient){_ID}", re.I)
_SESSION = re.compile(rf"(?<![a-z])(?:session|sess|ses|day|visit){_ID}", re.I)
_TASK = re.compile(r"(?<![a-z])task-([a-z0-9]+)", re.I)
_RUN = re.compile(r"[-_ .]*(?<![a-z])(?:run|block|part)[-_ ]?\d+", re.I)
_CODE = re.compile(r"(?!r\d)[a-z]{1,2}[-_]?\d+", re.I)
_BCI2000 = re.compile(r"(.+)S(\d{3})R\d{2,}")  # NameS001R01


@dataclass(frozen=True)
class Group:
    """The runs of one session."""

    subject: str
    session: str
    paths: tuple[Path, ...]
    notes: tuple[str, ...] = ()


def group(paths: list[Path]) -> list[Group]:
    """Files are runs of one session only if they lie in one folder and belong to one task."""
    files = {as_seen(path): path for path in paths}
    paths = list(files)
    root = Path(os.path.commonpath([path.parent for path in paths]))
    homes = Counter(name for name, _ in {(_bare(path), path.parent) for path in paths})
    # In patients/p01.edf and controls/c01.edf, the folders are groups and not subjects.
    coded = all(_CODE.fullmatch(name) and n_homes == 1 for name, n_homes in homes.items())
    found: dict[tuple[str, str, str, str], list[Path]] = {}
    for path in paths:
        folder = _RUN.sub("", path.parent.relative_to(root).as_posix()).strip("/.")
        own = [p for p in folder.split("/") if not (_SUBJECT.match(p) or _SESSION.match(p))]
        kind = _label(_TASK, [path.name]) or "-".join(own) or folder.replace("/", "-")
        owner = _owner(path, root, coded, recurs=homes[_bare(path)] > 1)
        found.setdefault((*owner, folder, kind), []).append(path)
    uses = Counter(key[:2] for key in found)
    groups = [
        Group(
            subject,
            "-".join(filter(None, (session, kind))) if uses[subject, session] > 1 else session,
            tuple(files[run] for run in runs),
            _doubts(runs),
        )
        for (subject, session, _, kind), runs in found.items()
    ]
    return sorted(groups, key=lambda g: (natural(g.subject), natural(g.session)))


def _bare(path: Path) -> str:
    """The name without its session and run, and without the dashes that set those apart."""
    name = stem(path)
    signs = name[: len(name) - len(name.lstrip("-"))]
    rest = _SESSION.sub("", _RUN.sub("", name)).strip("-_ .")
    return rest and signs + rest


def _owner(path: Path, root: Path, coded: bool, recurs: bool) -> tuple[str, str]:
    """Words such as sub-01 and session2 count first; else the levels are subject and session.

    `recurs` says that files of this name lie in other folders too.
    """
    above = [p for p in root.parts[-3:] if _SUBJECT.fullmatch(p) or _SESSION.fullmatch(p)]
    below = [p for p in path.parent.relative_to(root).parts if not _RUN.fullmatch(p) and p != "eeg"]
    folders = [*above, *below]
    subject, session = (_label(word, [*folders, stem(path)]) for word in (_SUBJECT, _SESSION))
    plain = [name for name in below if not _SUBJECT.search(name) and not _SESSION.fullmatch(name)]
    if subject:
        is_inside = _label(_SUBJECT, folders[:-1]) and folders[-1] in plain
        return subject, session or (folders[-1] if is_inside else "1")
    if path.suffix.lower() in (".dat", ".mat") and (match := _BCI2000.fullmatch(path.stem)):
        return match[1], str(int(match[2]))
    if plain and not coded:
        return plain[0], session or "-".join(plain[1:]) or "1"
    if _bare(path) and (coded or recurs or not _label(_SESSION, folders)):
        return _bare(path), session or "1"
    owners = [part for part in root.parts[1:] if not _SESSION.fullmatch(part)]
    return owners[-1] if owners else "1", session or "1"


def _doubts(runs: list[Path]) -> tuple[str, ...]:
    """Say so where files were joined only for lying side by side."""
    parts = list(runs[0].parts[-4:])
    named = _label(_SUBJECT, parts) and _label(_SESSION, parts)
    if named or len(set(map(_bare, runs))) == 1 or _BCI2000.fullmatch(runs[0].stem):
        return ()
    names = listed((path.name for path in runs), 3)
    return (f"joined {counted(len(runs), 'file')} as runs of one session: {names}",)


def _label(word: re.Pattern[str], parts: list[str]) -> str:
    """From the innermost part that has the word."""
    matches = filter(None, map(word.search, reversed(parts)))
    return next(("".join(filter(None, match.groups())) for match in matches), "")
