"""What is known of a subject without loading it: its files' checksum, and how many sessions."""

import hashlib
import json
import logging
import os
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import platformdirs

from p300bench_datasets._files.find.moabb.calling import from_disk


@dataclass
class OnDisk:
    """Remembered in the cache, since MOABB reads every byte even to name a subject's files.

    Attributes:
        paths: The files and folders that MOABB names.
        stamp: Changes when one of them is written to, or gets a neighbour. Empty if MOABB
            missed some, which may come at any time.
        checksum: Of their content. Empty if there are none.
        n_sessions: None until the subject has been loaded from this content.
    """

    paths: list[str]
    stamp: str = ""
    checksum: str = ""
    n_sessions: int | None = None


def look_up(dataset: Any, subject: Any) -> OnDisk:
    """Nothing is downloaded."""
    known = OnDisk([])
    with suppress(OSError, ValueError, TypeError):
        known = OnDisk(**json.loads(_entry(dataset, subject).read_bytes()))
        if known.stamp == _stamp(known.paths):
            return known
    paths, whole = _paths(dataset, subject)
    if not (files := _files(paths)):
        return OnDisk([])
    found = OnDisk(
        paths, _stamp(paths) if whole else "", _digest([(f.name, _sha256(f)) for f in files])
    )
    if found.checksum == known.checksum:
        found.n_sessions = known.n_sessions
    remember(dataset, subject, found)
    return found


def remember(dataset: Any, subject: Any, found: OnDisk) -> None:
    if found.checksum:
        with suppress(OSError):  # a missing or torn entry only costs time
            entry = _entry(dataset, subject)
            entry.parent.mkdir(parents=True, exist_ok=True)
            entry.write_text(json.dumps(asdict(found)), encoding="utf-8")


def _paths(dataset: Any, subject: Any) -> tuple[list[str], bool]:
    """Also whether MOABB missed none. Whatever is wrong is told when the subject is loaded."""
    from moabb.datasets import download

    with suppress(Exception), from_disk(dataset) as refused, ExitStack() as stack:
        log = logging.getLogger("moabb")
        stack.callback(log.setLevel, log.level)
        log.setLevel(logging.CRITICAL)
        if hasattr(download, "active_sourcedata_store"):  # older MOABBs have no mirror
            stack.enter_context(download.active_sourcedata_store(dataset._sourcedata_store()))
        return _flattened(dataset.data_path(subject)), not refused
    return [], False


def _flattened(named: Any) -> list[str]:
    """`data_path` gives a path, or lists or dicts of them."""
    if isinstance(named, str | os.PathLike):
        return [os.path.abspath(named)]
    items = named.values() if isinstance(named, dict) else named or ()
    return [path for item in items for path in _flattened(item)]


def _files(paths: list[str]) -> list[Path]:
    """With those of the same stem, as MOABB names only the header of a BrainVision recording."""
    found: set[Path] = set()
    for path in map(Path, paths):
        if path.is_dir():
            found.update(path.rglob("*"))
        elif path.is_file():
            found.update(other for other in path.parent.iterdir() if _stem(other) == _stem(path))
    return sorted(path for path in found if path.is_file())


def _stem(path: Path) -> str:
    return path.stem.removesuffix("_eeg").removesuffix("_events").removesuffix("_channels")


def _stamp(paths: list[str]) -> str:
    files = _files(paths)
    states = [(str(f), (s := f.stat()).st_size, s.st_mtime_ns, s.st_ctime_ns) for f in files]
    folders = sorted({file.parent for file in files})
    return _digest([states, [sorted(os.listdir(folder)) for folder in folders]])


def _entry(dataset: Any, subject: Any) -> Path:
    """Another MOABB, or another data folder, gets another entry."""
    import mne
    import moabb

    settings = {"MNE_DATA": str(Path.home() / "mne_data")} | mne.get_config() | dict(os.environ)
    folders = sorted(item for item in settings.items() if item[0].startswith("MNE_DATA"))
    key = _digest([moabb.__version__, folders, type(dataset).__name__, str(subject)])
    cache = os.environ.get("P300BENCH_CACHE") or platformdirs.user_cache_path("p300bench")
    return Path(cache).expanduser() / "moabb" / f"{key}.json"


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
