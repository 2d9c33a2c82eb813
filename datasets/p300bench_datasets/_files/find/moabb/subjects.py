"""Load a subject. MOABB reads all of its sessions at once, so the last subject is kept."""

from copy import deepcopy
from typing import Any

from p300bench import Skip
from p300bench_datasets._files.find.folders import natural
from p300bench_datasets._files.find.moabb import on_disk
from p300bench_datasets._files.find.moabb.calling import (
    contained,
    dataset_named,
    from_disk,
    offline,
)
from p300bench_datasets._files.find.moabb.runs import to_signal
from p300bench_datasets._files.messages import counted
from p300bench_datasets._files.signal import Signal

Runs = dict[str, Signal]

_ABSENT = "it is not downloaded, and P300BENCH_OFFLINE is set"
_last: dict[tuple[str, Any, str], list[Runs]] = {}  # by dataset, subject and checksum


def forget() -> None:
    _last.clear()


def sessions_of(name: str, subject: Any) -> list[Runs]:
    with contained(f"subject {subject}"):
        dataset = dataset_named(name)
        found = on_disk.look_up(dataset, subject)
        if (name, subject, found.checksum) not in _last:
            forget()
            sessions = _load(dataset, subject)
            found = on_disk.look_up(dataset, subject)  # it may just have been downloaded
            found.n_sessions = len(sessions)
            on_disk.remember(dataset, subject, found)
            _last[name, subject, found.checksum] = sessions
    return _last[name, subject, found.checksum]


def runs_of(name: str, subject: Any, index: int, n_listed: int, _checksum: str) -> Runs:
    """The checksum is bound so that results are reused only while the files stay the same."""
    sessions = sessions_of(name, subject)
    if index >= len(sessions):
        raise Skip(f"MOABB has only {counted(len(sessions), 'session')} of this subject")
    runs = deepcopy(sessions[index])
    if len(sessions) > n_listed:
        for run in runs.values():
            run.notes.append(
                f"MOABB announced {n_listed} of this subject's {len(sessions)} sessions; "
                "repeat the command to get the rest"
            )
    return runs


def _load(dataset: Any, subject: Any) -> list[Runs]:
    raws, refused = _read_offline(dataset, subject) if offline() else (_read(dataset, subject), [])
    sessions = [{key: to_signal(raw, dataset) for key, raw in runs.items()} for runs in raws]
    if refused:
        for run in (run for runs in sessions for run in runs.values()):
            run.notes.append("P300BENCH_OFFLINE kept MOABB from a download; runs may be missing")
    return sessions


def _read(dataset: Any, subject: Any) -> list[dict[str, Any]]:
    sessions = dataset.get_data([subject])[subject]
    return [sessions[key] for key in sorted(sessions, key=natural) if sessions[key]]


def _read_offline(dataset: Any, subject: Any) -> tuple[list[dict[str, Any]], list[str]]:
    """Some loaders go on after a failed download, and then fail otherwise or give nothing."""
    raws = []
    with from_disk(dataset) as refused:
        try:
            raws = _read(dataset, subject)
        except Exception:
            if not refused:
                raise
    if refused and not raws:
        raise Skip(_ABSENT)
    return raws, refused
