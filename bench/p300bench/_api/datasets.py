"""`open_dataset`, `load` and `fetch`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from p300bench._data import sessions as data
from p300bench._data.paths import checksum, local_path, verify
from p300bench._model.entries import Dataset, Session
from p300bench._model.errors import InputError, Skip
from p300bench._model.recording import Recording
from p300bench._plugins.datasets import resolve_dataset
from p300bench._plugins.registry import installed
from p300bench._run.request import as_list, as_names
from p300bench._system.settings import data_dir
from p300bench._system.terminal import say

if TYPE_CHECKING:
    import pandas as pd


def open_dataset(source: Any, **options: Any) -> Dataset:
    """A dataset from a registered name, a file, a folder, "moabb:NAME", an MNE object or an array.

    For a name, `options` are that dataset's parameters. For the rest they say what the source does
    not: `target` and `nontarget` (one marker or a list), `rate_hz`, `unit`, `channels`, `markers`,
    `paradigm`; for epochs `start_s`; for an array `labels` and `onset_s`.
    See docs/reference/file-formats.md.
    """
    return resolve_dataset(source, options)


def load(
    dataset: Any, *, subjects: Any = None, sessions: Any = None, **options: Any
) -> Iterator[tuple[Session, Recording]]:
    """Read a dataset's sessions one by one, downloading and checking files as a run does."""
    resolved = resolve_dataset(dataset, options)
    chosen = as_names(subjects), as_names(sessions)
    listed = data.list_sessions(resolved, chosen[0])
    data.check_selection(listed, *chosen)
    present, notice = data.obtain(resolved, data.select(listed, *chosen))
    if notice and not present:
        raise InputError(notice)
    if notice:
        say(notice)
    return _read_each(resolved, present)


def _read_each(dataset: Dataset, sessions: list[Session]) -> Iterator[tuple[Session, Recording]]:
    for session in sessions:
        verify(dataset.name, session)
        try:
            recording = data.read(session)
        except Skip as skip:
            say(f"{dataset.name}/{session.subject}/{session.name} is left out: {skip}")
        else:
            yield session, recording


def fetch(datasets: Any = None, *, subjects: Any = None) -> pd.DataFrame:
    """Download the files that are missing or damaged. By default, those of every dataset.

    Returns a row for each dataset, with the numbers of its `files` and of those `downloaded`.
    """
    import pandas as pd

    from p300bench._data.download import describe_size, download_all

    wanted = as_names(subjects)
    resolved = [resolve_dataset(d, {}) for d in as_list(datasets) or installed().all("dataset")]
    listed = [data.list_sessions(dataset) for dataset in resolved]
    data.check_selection([session for sessions in listed for session in sessions], wanted, ())
    rows = []
    for dataset, sessions in zip(resolved, listed, strict=True):
        known = data.all_downloads(sessions)
        files = data.all_downloads(data.select(sessions, wanted, ()))
        needed = [file for file in files if checksum(local_path(file)) != file.git_sha1]
        if needed and (obstacle := data.why_no_downloads()):
            raise InputError(
                f"{dataset.name}: cannot download {len(needed)} files into {data_dir()}, because "
                f"{obstacle}. The first is {local_path(needed[0])}."
            )
        if needed:
            download_all(dataset, needed, known)
        if files or datasets:
            size = describe_size(files, known)
            rows.append(
                (dataset.name, len(files), len(needed), size, dataset.licence, dataset.citation)
            )
    columns = ["dataset", "files", "downloaded", "size", "licence", "citation"]
    return pd.DataFrame(rows, columns=columns)
