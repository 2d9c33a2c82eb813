"""MOABB's P300 datasets, as `moabb:NAME`. MOABB downloads and reads them."""

import importlib.util
import inspect
import os
import shutil
import socket
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any, NoReturn
from unittest import mock

import numpy as np

from p300bench import InputError, Skip
from p300bench_datasets._files.find.folders import natural
from p300bench_datasets._files.find.sessions import Collection, FoundSession
from p300bench_datasets._files.formats.mne_objects import from_raw
from p300bench_datasets._files.messages import unknown
from p300bench_datasets._files.options import Reading
from p300bench_datasets._files.signal import Signal, marker_table

# By default the fake dataset is one of motor imagery, and differs from call to call.
_FAKE = {"paradigm": "p300", "event_list": ("Target", "NonTarget"), "seed": 0}


class _Offline(BaseException):
    """Not an `Exception`, which the downloaders would catch and try again."""


def open_moabb(name: str, reading: Reading) -> Collection:
    if importlib.util.find_spec("moabb") is None:
        raise InputError(f'moabb:{name} needs MOABB. Install it with: pip install ".[moabb]"')
    with _contained(f"moabb:{name}", InputError):
        dataset = _dataset(name)
    name = type(dataset).__name__
    sessions = [
        FoundSession(
            str(subject),
            str(index + 1),
            reading,
            make=partial(_runs, name, subject, index),
            title=f"moabb:{name}, subject {subject}",
        )
        for subject in dataset.subject_list
        for index in range(dataset.n_sessions)
    ]
    about = {
        "summary": f"MOABB's {name}",
        "citation": f"doi:{dataset.doi}" if dataset.doi else "",
        "licence": "see MOABB's page on it",
        "simulated": name.startswith("Fake"),
    }
    return Collection(f"moabb:{name}", sessions, about)


def _dataset(name: str) -> Any:
    import moabb.datasets
    import moabb.datasets.fake

    members = vars(moabb.datasets) | vars(moabb.datasets.fake)
    base = moabb.datasets.base.BaseDataset
    classes = {k: v for k, v in members.items() if inspect.isclass(v) and issubclass(v, base)}
    classes = {key: value for key, value in classes.items() if not inspect.isabstract(value)}
    spelled = {key.casefold().replace("_", ""): key for key in classes}
    key = spelled.get(name.casefold().replace("_", "").replace("-", ""))
    if key is None:
        raise unknown("MOABB dataset", name, classes)
    seeded = {"seed": 0} if key.startswith("Fake") else {}
    dataset: Any = classes[key](**(_FAKE if key == "FakeDataset" else seeded))
    if dataset.paradigm != "p300":
        raise InputError(f"MOABB's {key} is of the paradigm {dataset.paradigm}; expected p300")
    return dataset


def _runs(name: str, subject: Any, index: int) -> dict[str, Signal]:
    with _contained(f"subject {subject}", Skip):
        dataset = _dataset(name)
        sessions = dataset.get_data([subject])[subject]
        keys = sorted(sessions, key=natural)
        if index >= len(keys):
            raise Skip(f"MOABB has only {len(keys)} of its sessions")
        runs = {key: _signal(raw, dataset) for key, raw in sessions[keys[index]].items()}
    if len(keys) > dataset.n_sessions:
        for run in runs.values():
            run.notes.append(f"only {dataset.n_sessions} of its {len(keys)} sessions are used")
    return runs


def _signal(raw: Any, dataset: Any) -> Signal:
    """MOABB's annotations span its own epochs, cut to the signal, and not the stimuli."""
    signal = from_raw(raw, marked=False)
    signal.data *= dataset.unit_factor / 1e6
    spans = raw.annotations[np.isin(list(raw.annotations.description), list(dataset.event_id))]
    start_s, (before_s, after_s) = spans.onset - raw.first_time, dataset.interval
    start_s = np.where(start_s > 0, start_s, start_s + spans.duration - (after_s - before_s))
    samples = start_s * signal.rate_hz - int(before_s * signal.rate_hz)
    signal.markers = marker_table(spans.description, samples)
    signal.overridden = True
    return signal


@contextmanager
def _contained(what: str, absent: type[Exception]) -> Iterator[None]:
    """MOABB reads a copy of MNE's configuration, since it writes to it, and obeys OFFLINE."""
    import mne

    own_config, random_state = Path(mne.get_config_path()), np.random.get_state()
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (home / ".mne").mkdir()
        if own_config.is_file():
            shutil.copy(own_config, home / ".mne")
        stack.enter_context(mock.patch.dict(os.environ, _MNE_FAKE_HOME_DIR=str(home)))
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.enter_context(redirect_stdout(StringIO()))
        stack.callback(np.random.set_state, random_state)
        if os.environ.get("P300BENCH_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
            stack.enter_context(mock.patch.object(socket, "getaddrinfo", _refuse))
            stack.enter_context(mock.patch.object(socket.socket, "connect", _refuse))
        try:
            yield
        except _Offline:
            raise absent(f"{what} is not downloaded, and P300BENCH_OFFLINE is set") from None
        except (InputError, Skip):
            raise
        except Exception as error:
            raise InputError(f"MOABB failed on {what}: {type(error).__name__}: {error}") from None


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise _Offline
