"""Choose a dataset's sessions, get their files, and read them."""

import os
from collections.abc import Iterable, Sequence

from p300bench._data.paths import downloads, local_path
from p300bench._model.entries import Dataset, Download, Session
from p300bench._model.errors import InputError
from p300bench._model.recording import Recording
from p300bench._system.names import unknown
from p300bench._system.settings import data_dir, offline


def list_sessions(dataset: Dataset, to_read: Sequence[str] | None = None) -> list[Session]:
    """`to_read` are the subjects that will be read, or empty for all.

    A dataset that must load a subject to know its sessions, as MOABB's must, does so for those.
    """
    exact = getattr(dataset.sessions, "of_subjects", None)
    sessions = list(exact(to_read) if exact and to_read is not None else dataset.sessions())
    seen: set[tuple[str, str]] = set()
    for session in sessions:
        if (session.subject, session.name) in seen:
            raise InputError(
                f"{dataset.name} lists session {session.name} of subject {session.subject} twice"
            )
        seen.add((session.subject, session.name))
    return sessions


def select(
    sessions: Iterable[Session], subjects: Sequence[str], names: Sequence[str]
) -> list[Session]:
    return [
        session
        for session in sessions
        if (not subjects or session.subject in subjects) and (not names or session.name in names)
    ]


def check_selection(
    sessions: Sequence[Session], subjects: Sequence[str], names: Sequence[str]
) -> None:
    for kind, wanted, known in (
        ("subject", subjects, dict.fromkeys(session.subject for session in sessions)),
        ("session", names, dict.fromkeys(session.name for session in sessions)),
    ):
        for name in wanted:
            if name not in known:
                raise unknown(kind, name, known)


def all_downloads(sessions: Iterable[Session]) -> list[Download]:
    return list(dict.fromkeys(file for session in sessions for file in downloads(session)))


def is_present(session: Session) -> bool:
    """Some of its signal is here. If the rest is not, that is a fault and not an absence."""
    signals = [file for file in downloads(session) if not file.header]
    return not signals or any(local_path(file).exists() for file in signals)


def why_no_downloads() -> str | None:
    if offline():
        return "P300BENCH_OFFLINE is set"
    folder = data_dir()
    if folder.exists() and not (os.access(folder, os.W_OK) and folder.stat().st_mode & 0o222):
        return "the data folder is read-only"
    return None


def obtain(dataset: Dataset, sessions: Sequence[Session]) -> tuple[list[Session], str | None]:
    """The sessions that can be had, downloaded where allowed, and a notice about the rest."""
    files = all_downloads(sessions)
    obstacle = why_no_downloads()
    if obstacle is None:
        if missing := [file for file in files if not local_path(file).exists()]:
            from p300bench._data.download import download_all

            download_all(dataset, missing, files)
        return list(sessions), None
    present = [session for session in sessions if is_present(session)]
    absent = [session for session in sessions if not is_present(session)]
    if not absent:
        return present, None
    # Notices are stored and published, so they hold no path of this machine.
    first = next(file.path for file in downloads(absent[0]) if not file.header)
    return present, (
        f"{dataset.name}: {_count_missing(sessions, present)}, and {obstacle}. "
        + f"The data folder lacks {first}. " * (not present)
        + f"Get them with `p300bench fetch {dataset.name}`."
    )


def _count_missing(sessions: Sequence[Session], present: Sequence[Session]) -> str:
    subjects = {session.subject for session in sessions}
    n_missing = len(subjects - {session.subject for session in present})
    in_sessions = f"{len(sessions) - len(present)} of {len(sessions)} sessions"
    if not n_missing:
        return f"{in_sessions} are missing"
    detail = f" ({in_sessions})" if len(sessions) > len(subjects) else ""
    return f"{n_missing} of {len(subjects)} subjects are missing{detail}"


def read(session: Session) -> Recording:
    recording = session.load(*map(local_path, session.files))
    if not isinstance(recording, Recording):
        raise TypeError(f"a session's loader returned {type(recording).__name__}, not a Recording")
    return recording
