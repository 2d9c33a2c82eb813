"""Call MOABB without its side effects, and without its downloads where they are not wanted."""

import importlib.util
import inspect
import os
import shutil
import tempfile
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest import mock

import numpy as np

from p300bench import InputError, Skip
from p300bench_datasets._files.messages import unknown

# By default the fake dataset is one of motor imagery, and differs from call to call.
_FAKE = {"paradigm": "p300", "event_list": ("Target", "NonTarget"), "seed": 0}
# MOABB has no offline mode. Its loaders fetch through these, and only what they lack.
_DOWNLOADERS = (
    "pooch.core.stream_download",
    "requests.Session.send",
    "urllib.request.OpenerDirector.open",
    "nemar.download",
)


def offline() -> bool:
    """Reads the switch as the core does, whose own function is not public."""
    return os.environ.get("P300BENCH_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def dataset_named(name: str) -> Any:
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


@contextmanager
def contained(what: str) -> Iterator[None]:
    """MOABB reads a copy of MNE's configuration, since it writes to it."""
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
        try:
            yield
        except (InputError, Skip):
            raise
        except Exception as error:
            raise InputError(f"MOABB failed on {what}: {type(error).__name__}: {error}") from None


@contextmanager
def from_disk(dataset: Any) -> Iterator[list[str]]:
    """In this thread, downloads fail as without a network. Yields a list of those that did."""
    refused: list[str] = []
    with ExitStack() as stack:
        announcer = resolve_name("pooch.get_logger")()  # would say "Downloading ..."
        stack.enter_context(mock.patch.object(announcer, "disabled", True))
        # The NEMAR mirror is asked even for what is on disk. Its local store is still read.
        prefetch = "_prefetch_nemar_sourcedata"
        stack.enter_context(mock.patch.object(dataset, prefetch, create=True))
        # Lee2021Mobile would remember a refused list of its files as an empty one, for good.
        if hasattr(dataset, "_metainfo_cache"):
            listed = dataset._metainfo_cache
            stack.enter_context(mock.patch.object(type(dataset), "_metainfo_cache", listed))
        for name in _DOWNLOADERS:
            if importlib.util.find_spec(name.partition(".")[0]):
                stack.enter_context(mock.patch(name, _refusing(name, refused)))
        yield refused


def _refusing(name: str, refused: list[str]) -> Any:
    original, thread = resolve_name(name), threading.get_ident()

    def downloader(*args: Any, **kwargs: Any) -> Any:
        if threading.get_ident() != thread:
            return original(*args, **kwargs)
        refused.append(name)
        raise ConnectionError("only the files on disk are used")

    return downloader
