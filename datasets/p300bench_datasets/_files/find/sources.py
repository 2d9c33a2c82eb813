"""Turn whatever a user brings into a `Collection`."""

import os
import sys
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from p300bench import InputError
from p300bench_datasets._files import formats
from p300bench_datasets._files.find import folders
from p300bench_datasets._files.find.layout import group
from p300bench_datasets._files.find.moabb import open_moabb
from p300bench_datasets._files.find.sessions import Collection, FoundSession
from p300bench_datasets._files.find.study import read_study
from p300bench_datasets._files.formats.arrays import from_arrays
from p300bench_datasets._files.formats.mne_objects import from_epochs, from_raw
from p300bench_datasets._files.messages import about
from p300bench_datasets._files.options import ARRAY_OPTIONS, OPTIONS, ReadOptions, check_names
from p300bench_datasets._files.signal import Array, Signal


def collect(source: Any, options: Mapping[str, Any]) -> Collection | None:
    """None if the source is of no kind known here."""
    is_path = isinstance(source, str | os.PathLike)
    by_subject = source if isinstance(source, Mapping) else {"1": source}
    if not (is_path or isinstance(source, np.ndarray) or _are_mne(by_subject)):
        return None
    check_names(options, ARRAY_OPTIONS if isinstance(source, np.ndarray) else OPTIONS)
    reading = ReadOptions().updated(options)
    if isinstance(source, np.ndarray):
        with about("the array"):
            signal = from_arrays({**options, "data": source, "channels": ()}, reading)
            signal.data = signal.data.copy()  # once its size is known to be within the limits
        return Collection("array", [_in_memory("1", {"array": signal}, reading, "the array")])
    if not is_path:
        return _from_mne(by_subject, reading)
    if not (path := Path(source).expanduser()).exists():
        return open_moabb(source.partition(":")[2].strip(), reading)
    return _from_path(Path(os.path.abspath(path)), options, reading)


def _from_path(path: Path, options: Mapping[str, Any], reading: ReadOptions) -> Collection:
    if path.suffix.lower() == ".toml" and path.is_file():
        return read_study(path, options)
    notices: list[str] = []
    if path.is_dir():
        name, paths = path.name, folders.find_recordings(path, notices)
        if (path / "study.toml").exists():
            notices.append("its study.toml is not used; name that file in place of the folder")
    else:
        with about(path):
            if not path.is_file():
                raise InputError("it is neither a file nor a folder; save it as a file first")
            paths = [formats.main_file(path)]
        name = folders.stem(paths[0])
    groups = group(paths)
    sessions = [FoundSession(g.subject, g.session, reading, g.paths, notes=g.notes) for g in groups]
    return Collection(name, sessions, notices=notices)


def _as_runs(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _are_mne(by_subject: Mapping[Any, Any]) -> bool:
    mne = sys.modules.get("mne")
    runs = [run for value in by_subject.values() for run in _as_runs(value) or [None]]
    return bool(mne and runs and all(isinstance(r, mne.io.BaseRaw | mne.BaseEpochs) for r in runs))


def _from_mne(by_subject: Mapping[Any, Any], reading: ReadOptions) -> Collection:
    sessions = []
    for subject, value in by_subject.items():
        title = f"the MNE object of subject {subject}" if len(by_subject) > 1 else "the MNE object"
        with about(title):
            runs = {
                f"run {number}": from_epochs(run) if hasattr(run, "event_id") else from_raw(run)
                for number, run in enumerate(_as_runs(value), 1)
            }
        sessions.append(_in_memory(str(subject), runs, reading, title))
    return Collection("mne", sessions)


def _in_memory(
    subject: str, runs: dict[str, Signal], reading: ReadOptions, title: str
) -> FoundSession:
    return FoundSession(subject, "1", reading, make=partial(_copies, runs), title=title)


def _copies(runs: dict[str, Signal]) -> dict[str, Signal]:
    """Tidying changes a signal's lists in place, and its data unless they are read-only."""
    return {
        name: replace(
            run, data=_read_only(run.data), notes=copy(run.notes), left_out=copy(run.left_out)
        )
        for name, run in runs.items()
    }


def _read_only(data: Array) -> Array:
    view = data.view()
    view.flags.writeable = False
    return view
