"""Where a session's files lie, and whether they are whole."""

import os
from dataclasses import replace
from pathlib import Path, PurePosixPath

from p300bench._model.entries import Download, Session
from p300bench._model.errors import InputError
from p300bench._system.files import git_sha1
from p300bench._system.settings import data_dir

Stamps = tuple[tuple[int, ...], ...]


def local_path(file: Download | Path) -> Path:
    if not isinstance(file, Download):
        return Path(file)
    relative = PurePosixPath(file.path)
    if relative.is_absolute() or ".." in relative.parts:
        raise InputError(f"the download {file.path!r} does not lie below the data folder")
    return data_dir().joinpath(*relative.parts)


def downloads(session: Session) -> list[Download]:
    return [file for file in session.files if isinstance(file, Download)]


def checksum(path: Path) -> str | None:
    """None for a file that is missing."""
    try:
        return git_sha1(path)
    except FileNotFoundError:
        return None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def stamps(session: Session) -> Stamps | None:
    """What changes when one of its files is written or replaced. None if one is out of reach."""
    try:
        states = [local_path(file).stat() for file in session.files]
    except OSError:
        return None
    return tuple((s.st_dev, s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in states)


def verify(dataset: str, session: Session) -> None:
    """Raises if a file is missing or damaged. The user's own have no checksum to compare with."""
    unsure = [f for f in session.files if isinstance(f, Download) or not _is_readable(Path(f))]
    checksums_of(dataset, replace(session, files=tuple(unsure)))


def _is_readable(path: Path) -> bool:
    return os.path.isfile(path) and os.access(path, os.R_OK)


def checksums_of(dataset: str, session: Session) -> dict[str, str]:
    """Each file's checksum by its name. Raises if one is missing or damaged."""
    found: dict[str, str] = {}
    for file in session.files:
        path = local_path(file)
        sha1 = checksum(path)
        if isinstance(file, Download) and sha1 != file.git_sha1:
            fault = f"damaged: its checksum is {sha1}, expected {file.git_sha1}"
            raise InputError(
                f"{path} is {fault if sha1 else 'missing'}. "
                f"Repair it with `p300bench fetch {dataset} --subjects {session.subject}`."
            )
        if sha1 is None:
            raise InputError(f"{path} is missing")
        name = file.path if isinstance(file, Download) else path.name
        found[f"{name} ({len(found) + 1})" if name in found else name] = sha1
    return found
