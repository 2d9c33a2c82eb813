"""A table of the waves that a lab's experts marked: one row a trial."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.label.marker_names import spelled
from p300bench_datasets._files.messages import about, listed
from p300bench_datasets._files.signal import Array
from p300bench_datasets._files.table import Table, read_table
from p300bench_datasets._files.text import folded
from p300bench_datasets._paradigms import MAX_MARK_S

_COLUMNS = "subject, session (if there are several), trial, start_s and end_s (or start_ms, end_ms)"


@dataclass(frozen=True, eq=False)
class Marks:
    """One session's rows. `trials` count from 1 through its targets and non-targets."""

    path: Path
    line_numbers: Array
    trials: Array
    spans_s: Array

    def of_trials(self, n_trials: int) -> Array:
        """(trials, 2), NaN where no wave is marked."""
        marks_s = np.full((n_trials, 2), np.nan)
        seen: set[float] = set()
        for line, trial, span_s in zip(self.line_numbers, self.trials, self.spans_s, strict=True):
            where = f"line {line} of {self.path}"
            if not (1 <= trial <= n_trials and trial.is_integer()):
                raise InputError(f"{where} marks trial {trial:g}; expected 1 to {n_trials}")
            if trial in seen:
                raise InputError(f"{where} marks trial {trial:g} again; give each trial one row")
            if not (np.isnan(span_s).all() or -MAX_MARK_S <= span_s[0] < span_s[1] <= MAX_MARK_S):
                too_long = np.abs(span_s).max() > MAX_MARK_S >= np.abs(span_s).max() / 1000
                hint = " For milliseconds, call the columns start_ms and end_ms." * bool(too_long)
                raise InputError(
                    f"{where} marks {span_s[0]:g} to {span_s[1]:g} s; expected a start and a later "
                    f"end within {MAX_MARK_S:g} s of the stimulus.{hint}"
                )
            seen.add(trial)
            marks_s[int(trial) - 1] = span_s
        return marks_s


def read_marks(path: Path, subject: str, session: str) -> Marks:
    with about(path):
        table = read_table(path)
        names = _names(table)
        if "trial" not in names:
            raise _lacks("trial", table)
        trials = table.numbers(names.index("trial"))
        spans_s = np.column_stack([_seconds(table, names, edge) for edge in ("start", "end")])
        if not (rows := _rows_of(table, subject, session)).any():
            raise InputError(
                f"no row is for session {session} of subject {subject}. If it has no wave at all, "
                "give it one row with an empty start and end."
            )
    return Marks(path, table.line_numbers[rows], trials[rows], spans_s[rows])


def check_marks(path: Path, sessions: list[tuple[str, str]], notices: list[str]) -> None:
    """The table must tell these subjects and sessions apart, and should hold no others."""
    subjects = {subject for subject, _ in sessions}
    needed = ["subject"] * (len(subjects) > 1) + ["session"] * (len(subjects) < len(sessions))
    with about(path):
        table = read_table(path)
        for column in needed:
            if column not in _names(table):
                raise _lacks(column, table)
        used = np.any([_rows_of(table, *session) for session in sessions], axis=0)
    if unused := sorted([*table.line_numbers[~used], *table.remarks]):
        notices.append(
            f"{path.name} has rows for no session of the study: line {listed(unused, 5)}"
        )


def same_id(one: str, other: str) -> bool:
    """A spreadsheet turns the subject 01 into 1."""
    one, other = (re.sub(r"^(-?)0+(?=\d+$)", r"\1", folded(text)) for text in (one, other))
    return one == other


def _names(table: Table) -> list[str]:
    return [re.sub(r"[\W_]+", "", folded(name)) for name in table.header]


def _rows_of(table: Table, subject: str, session: str) -> Array:
    names, rows = _names(table), np.ones(len(table.cells), bool)
    for name, wanted in (("subject", subject), ("session", session)):
        if name in names:
            index, ids = pd.factorize(table.cells[names.index(name)])
            if (index < 0).any():
                line = table.line_numbers[index.argmin()]
                raise InputError(f"line {line} has no {name}; fill in every row")
            rows &= np.array([same_id(spelled(found), wanted) for found in ids])[index]
    return rows


def _seconds(table: Table, names: list[str], edge: str) -> Array:
    for suffix, seconds in (("s", 1.0), ("", 1.0), ("ms", 1e-3)):
        if edge + suffix in names:
            return table.numbers(names.index(edge + suffix)) * seconds
    raise _lacks(f"{edge}_s", table)


def _lacks(column: str, table: Table) -> InputError:
    found = listed(filter(None, table.header))
    return InputError(f"it has no column {column}. Found: {found}; expected {_COLUMNS}.")
