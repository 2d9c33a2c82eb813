"""The paradigm adapters: from the stimuli as they were recorded to a table of scored trials.

`target` and `nontarget` are one marker or several, compared by equality. Stimuli with any other
marker are left out, unless `nontarget` is None, which makes them all non-targets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from p300bench import Events, InputError

MATRIX = ("ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "56789_")
MAX_MARK_S = 10.0
MAX_SYMBOLS = 1000
PAUSE_INTERVALS = 3.0


@dataclass(frozen=True, eq=False)
class Stimuli:
    """Everything that was presented, in time order. `onset_s` is None for unordered epochs."""

    onset_s: ArrayLike | None
    markers: ArrayLike
    run: ArrayLike | None = None

    def __len__(self) -> int:
        return int(np.size(self.markers))


def scored(stimuli: Stimuli, target: Any, nontarget: Any = None) -> NDArray[np.bool_]:
    """Which stimuli become trials; it also picks the rows of stored epochs."""
    if target is None:
        raise InputError(f"name the target's marker; {_found(stimuli)}")
    if nontarget is None:
        return np.ones(len(stimuli), bool)
    _check_distinct(target=target, nontarget=nontarget)
    rows = _has(stimuli, target) | _has(stimuli, nontarget)
    if not rows.any():
        raise InputError(f"no stimulus has the marker {target} or {nontarget}; {_found(stimuli)}")
    return rows


def oddball(stimuli: Stimuli, *, target: Any, nontarget: Any = None) -> Events:
    """Rare targets among frequent non-targets."""
    rows = scored(stimuli, target, nontarget)
    return _table(stimuli, _has(stimuli, target)).take(rows)


def gonogo(
    stimuli: Stimuli, *, target: Any, nontarget: Any = None, marks_s: ArrayLike | None = None
) -> Events:
    """Go/NoGo, where `target` is NoGo.

    `marks_s` has a start and an end for each scored trial, NaN where no wave was seen. With it the
    targets are the trials that hold a marked wave, whatever their stimulus.
    """
    events = oddball(stimuli, target=target, nontarget=nontarget)
    if marks_s is None:
        return events
    marks = _checked_marks(marks_s, len(events))
    conditions = {"stimulus_type": np.where(events.labels, "nogo", "go")}
    return replace(events, labels=~np.isnan(marks[:, 0]), marks_s=marks, conditions=conditions)


def speller(
    stimuli: Stimuli,
    *,
    target: Any = None,
    nontarget: Any = None,
    code: ArrayLike | None = None,
    character: ArrayLike | None = None,
    text: str | None = None,
    matrix: Sequence[str] = MATRIX,
    grid: tuple[int, int] | None = None,
    symbols: Sequence[str] | None = None,
    lit: ArrayLike | None = None,
) -> Events:
    """A speller's flashes, labelled by `target` or else by the spelled `text`.

    `code` (rows 1, 2, ..., then columns) and `character` have a value for each stimulus. With only
    a text, the markers are the codes; with a text and a target, the two must agree. Without
    `character`, a pause or a new run begins the next one.

    Without a text, the codes may also show that each flash lit one symbol. `grid` and `symbols`
    are then the recording's own account of its layout; codes that do not fit it are dropped.
    With a text, the codes show this by being as many as the matrix has symbols. `lit`, which is
    (stimuli, symbols), describes any other groups.
    """
    if target is not None:
        rows = scored(stimuli, target, nontarget)
    elif text is not None:
        rows = np.ones(len(stimuli), bool)
        code = stimuli.markers if code is None and lit is None else code
    else:
        raise InputError(f"name the target's marker or the spelled text; {_found(stimuli)}")
    events = _table(stimuli, _has(stimuli, target)).take(rows)
    if character is None:
        events = replace(events, character=characters_from_pauses(events))
    else:
        given = _column("character", character, len(stimuli))[rows]
        events = replace(events, character=np.cumsum(np.r_[False, given[1:] != given[:-1]]))
    code = None if code is None else _column("code", code, len(stimuli))[rows]
    if lit is not None:
        events = replace(events, code=code, lit=np.asarray(lit)[rows], symbols=tuple(symbols or ()))
    elif code is not None and text is not None and one_code_a_symbol(code, matrix):
        events = one_at_a_time(events, code, "".join(matrix))
    elif code is not None:
        if text is None and flashed_singly(events, code):
            n_symbols = int(code.max())
            named = symbols if symbols is not None and len(symbols) == n_symbols else None
            return one_at_a_time(events, code, named or [str(n + 1) for n in range(n_symbols)])
        if text is not None or grid is None:
            grid = _grid(matrix)
        elif code.max() > sum(grid):  # a checkerboard speller flashes other groups
            return events
        names = tuple(symbols or ()) if text is None else tuple("".join(matrix))
        events = replace(events, code=_codes(code, grid), grid=grid, symbols=names or None)
    if text is None:
        return events
    labels = _spelled(events, text, matrix)
    if target is not None and (n_wrong := np.sum(labels != events.labels)):
        raise InputError(
            f"the text and the target's marker disagree on {n_wrong} of {len(events)} flashes. "
            "Check the text, the matrix, and that the rows' codes come before the columns'."
        )
    return replace(events, labels=labels)


def one_at_a_time(events: Events, code: ArrayLike, symbols: Sequence[str]) -> Events:
    """Add a layout in which the code 1 lights the first symbol alone, 2 the second, and so on."""
    codes, known = _column("code", code, len(events)), np.arange(1, len(symbols) + 1)
    if wrong := np.setdiff1d(codes, known).tolist():
        raise InputError(
            f"{len(known)} symbols have the codes 1 to {len(known)}; found {wrong[:5]}"
        )
    return replace(events, code=codes, lit=codes[:, None] == known, symbols=tuple(symbols))


def one_code_a_symbol(code: ArrayLike, matrix: Sequence[str]) -> bool:
    """Whether the codes count the matrix's symbols, and cannot be its rows and columns."""
    n_rows, n_columns = _grid(matrix)
    symbols = set(range(1, n_rows * n_columns + 1))
    return len(symbols) != n_rows + n_columns and set(np.ravel(code).tolist()) == symbols


def rows_first(code: ArrayLike) -> NDArray[np.int64]:
    """Renumber the codes of a 6x6 matrix whose columns are 1 to 6."""
    codes = np.asarray(code, np.int64)
    return np.where(codes <= 6, codes + 6, codes - 6)


def led(stimuli: Stimuli, *, target: Any, nontarget: Any = None, distractor: Any = None) -> Events:
    """Three lights. The distractor is rare too and has its own wave, so it is not scored."""
    _check_distinct(target=target, nontarget=nontarget, distractor=distractor)
    if nontarget is None and distractor is None:
        raise InputError(f"name the non-target's or the distractor's marker; {_found(stimuli)}")
    rows = scored(stimuli, target, nontarget) & ~_has(stimuli, distractor)
    return _table(stimuli, _has(stimuli, target)).take(rows)


def auditory(stimuli: Stimuli, *, target: Any, nontarget: Any = None) -> Events:
    """Tones: `target` is the deviant and `nontarget` the standard."""
    events = oddball(stimuli, target=target, nontarget=nontarget)
    tones = np.where(events.labels, "deviant", "standard")
    return replace(events, conditions={"stimulus_type": tones})


def isi_pr(
    stimuli: Stimuli,
    *,
    target: Any,
    nontarget: Any = None,
    isi_s: float | None = None,
    target_probability: float | None = None,
    day: int | str | None = None,
    stimulus_type: str | None = None,
    response_mode: str | None = None,
) -> Events:
    """An oddball session with its conditions.

    ISI and Pr, where not given, are the median time from onset to onset, to 0.05 s, and the share
    of targets, to 0.05, so that sessions of one design get the same values.
    """
    events = oddball(stimuli, target=target, nontarget=nontarget)
    if isi_s is not None and not (isinstance(isi_s, Real) and 0 < isi_s <= 60):
        raise InputError(f"isi_s must be in seconds, above 0 and up to 60; found {isi_s!r}")
    share = target_probability
    if share is not None and not (isinstance(share, Real) and 0 < share < 1):
        raise InputError(f"target_probability must lie between 0 and 1, as 0.15; found {share!r}")
    if isi_s is None and events.onset_s is not None and len(events) > 1:
        isi_s = _nominal(float(np.median(np.diff(events.onset_s))))
    conditions = {
        "isi_s": isi_s,
        "target_probability": _nominal(float(events.labels.mean())) if share is None else share,
        "day": day,
        "stimulus_type": stimulus_type,
        "response_mode": response_mode,
    }
    return replace(events, conditions={k: v for k, v in conditions.items() if v is not None})


def characters_from_pauses(events: Events) -> NDArray[np.int64] | None:
    """Count characters from 0: a new one begins with a run, or after three usual intervals."""
    if events.onset_s is None or len(events) < 2:
        return None
    intervals_s = np.diff(events.onset_s)
    begins = intervals_s > PAUSE_INTERVALS * np.median(intervals_s)
    if events.run is not None:
        begins |= np.diff(events.run) != 0
    return np.cumsum(np.r_[False, begins])


def codes_of(text: str, matrix: Sequence[str] = MATRIX) -> NDArray[np.int64]:
    """(characters, 2): the codes of each character's row and column."""
    n_rows, n_columns = _grid(matrix)
    symbols = "".join(matrix)
    if missing := sorted(set(text) - set(symbols)):
        raise InputError(f"the text holds {missing}, which the matrix {' '.join(matrix)} lacks")
    row, column = np.divmod(np.array([symbols.index(symbol) for symbol in text], int), n_columns)
    return np.column_stack([row + 1, n_rows + column + 1])


def flashed_singly(events: Events, code: NDArray[Any]) -> bool:
    """The codes 1, 2, ... are about equally common, and one of them is a character's target.

    Rows and columns give a character two target codes, and an oddball's target is a rare code.
    """
    seen, counts = np.unique(code, return_counts=True)
    if events.character is None or not events.labels.any() or not 1 < len(seen) <= MAX_SYMBOLS:
        return False
    if seen.tolist() != list(range(1, len(seen) + 1)) or counts.max() > 2 * counts.min():
        return False
    wanted = np.zeros(events.character.max() + 1)
    wanted[events.character[events.labels]] = code[events.labels]
    return np.array_equal(code == wanted[events.character], events.labels)


def _spelled(events: Events, text: str, matrix: Sequence[str]) -> NDArray[np.bool_]:
    if events.character is None or (lit := events.flashes()) is None:
        raise InputError("labels from a text need each flash's code, and its onset or character")
    if (n_found := len(np.unique(events.character))) != len(text):
        raise InputError(
            f"the text has {len(text)} characters, but the flashes fall into {n_found}. "
            "Check the text, or give each flash's character."
        )
    n_rows, n_columns = _grid(matrix)
    if n_rows * n_columns != lit.shape[1]:
        raise InputError(
            f"the matrix has {n_rows * n_columns} symbols and the recording has {lit.shape[1]}. "
            "Give the recording's own matrix."
        )
    row, column = (codes_of(text, matrix)[events.character] - (1, n_rows + 1)).T
    return lit[np.arange(len(events)), row * n_columns + column]


def _grid(matrix: Sequence[str]) -> tuple[int, int]:
    if isinstance(matrix, str) or len({len(row) for row in matrix}) != 1:
        raise InputError(f"the matrix must be a list of rows of one length; found {matrix!r}")
    return len(matrix), len(matrix[0])


def _codes(code: NDArray[Any], grid: tuple[int, int]) -> NDArray[Any]:
    if wrong := sorted(set(code.tolist()) - set(range(1, sum(grid) + 1))):
        raise InputError(
            f"a {grid[0]}x{grid[1]} matrix has the codes 1 to {sum(grid)}, rows first; "
            f"found {wrong[:5]}. Give the matrix, or leave out the markers that are not flashes."
        )
    return code


def _checked_marks(marks_s: ArrayLike, n_trials: int) -> NDArray[np.float64]:
    marks = np.asarray(marks_s, float)
    if marks.shape != (n_trials, 2):
        raise InputError(
            f"expected a start and an end for each of {n_trials} trials, NaN where there is no "
            f"wave; the marks have the shape {marks.shape}"
        )
    start_s, end_s = marks.T
    valid = (start_s >= -MAX_MARK_S) & (start_s < end_s) & (end_s <= MAX_MARK_S)
    for row in np.flatnonzero(~valid & ~np.isnan(marks).all(axis=1)):
        raise InputError(
            f"trial {row + 1} is marked from {start_s[row]:g} to {end_s[row]:g}; expected a start "
            f"and a later end in seconds after the stimulus, {MAX_MARK_S:g} at most"
        )
    return marks


def _table(stimuli: Stimuli, labels: NDArray[np.bool_]) -> Events:
    if not len(stimuli):
        raise InputError("there are no stimuli; check that the recording holds its markers")
    onset_s, run = (
        None if values is None else _column(name, values, len(stimuli))
        for name, values in (("onset", stimuli.onset_s), ("run", stimuli.run))
    )
    return Events(labels, onset_s, run=run)


def _column(name: str, values: ArrayLike, n_stimuli: int) -> NDArray[Any]:
    column = np.asarray(values)
    if column.shape != (n_stimuli,):
        raise InputError(
            f"expected one {name} for each of {n_stimuli} stimuli; found {column.size}"
        )
    return column


def _as_set(markers: Any) -> set[Any]:
    if isinstance(markers, set | frozenset | range):
        return set(markers)
    return set() if markers is None else set(np.ravel(np.asarray(markers, object)))


def _has(stimuli: Stimuli, markers: Any) -> NDArray[np.bool_]:
    wanted = _as_set(markers)
    return np.array([marker in wanted for marker in np.ravel(stimuli.markers).tolist()], bool)


def _check_distinct(**kinds: Any) -> None:
    seen: dict[Any, str] = {}
    for kind, markers in kinds.items():
        for marker in _as_set(markers):
            if seen.setdefault(marker, kind) != kind:
                raise InputError(f"the marker {marker} is given as both {seen[marker]} and {kind}")


def _found(stimuli: Stimuli) -> str:
    markers, counts = np.unique(np.asarray(stimuli.markers), return_counts=True)
    listed = [f"{marker} ({count})" for marker, count in zip(markers, counts, strict=True)]
    return f"the markers found are {', '.join(listed[:20]) or 'none'}"


def _nominal(value: float) -> float:
    """The nearest multiple of 0.05, unless that is 0 or changes the value by over a quarter."""
    nominal = round(round(value * 20) / 20, 2)
    return nominal if abs(nominal - value) <= 0.25 * value else round(value, 3)
