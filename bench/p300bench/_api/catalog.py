"""`catalog`: the call behind `p300bench list`."""

from typing import Any

import pandas as pd

from p300bench._data.sessions import all_downloads, is_present, list_sessions
from p300bench._model.entries import Dataset, Method
from p300bench._plugins.detectors import Variant
from p300bench._plugins.registry import KINDS, installed
from p300bench._plugins.suites import read_suite
from p300bench._system.names import unknown

_COLUMNS = ["kind", "name", "summary", "status", "licence", "citation"]
_PLURALS = {f"{kind}s".replace("ys", "ies"): kind for kind in KINDS}


def catalog(kind: str | None = None) -> pd.DataFrame:
    """The installed detectors, decoders, datasets, protocols, metrics, studies and suites.

    With `kind`, only those of that kind.
    """
    kind = _PLURALS.get(kind or "", kind)
    if kind is not None and kind not in KINDS:
        raise unknown("kind", kind, _PLURALS)
    rows = [
        dict.fromkeys(_COLUMNS, "") | {"kind": each, "name": name, **_describe(each, entry)}
        for each in ([kind] if kind else KINDS)
        for name, entry in installed().all(each).items()
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _describe(kind: str, entry: Any) -> dict[str, str]:
    try:
        row = {"summary": (read_suite(entry) if kind == "suite" else entry).summary}
        if isinstance(entry, Method):
            row |= {"status": Variant(entry.name, entry).lacks() or "", "citation": entry.citation}
        if isinstance(entry, Dataset):
            row |= {"status": _status(entry), "licence": entry.licence, "citation": entry.citation}
    except Exception as error:  # one stranger's entry must not hide the rest
        return {"status": f"broken: {error}"}
    return row


def _status(dataset: Dataset) -> str:
    sessions = list_sessions(dataset)
    n_subjects = len({session.subject for session in sessions})
    nature = "simulated" if dataset.simulated else "real"
    if not all_downloads(sessions):
        return f"{nature}, {n_subjects} subjects"
    n_here = len({session.subject for session in sessions if is_present(session)})
    return f"{nature}, {n_here} of {n_subjects} subjects downloaded"
