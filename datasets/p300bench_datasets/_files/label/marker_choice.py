"""Choose among several sources of markers, and name their markers so that they stay apart."""

import re
import shlex
from collections.abc import Callable

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.label.marker_names import matching, may_be_stimulus, number_of, tally
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal, merged

ANNOTATIONS = "annotations"  # the name of the file's own list of events
_FEWEST_STIMULI = 4
_SAME_MOMENT_S = 0.01

Tables = dict[str, pd.DataFrame]


def choose(
    stated: Tables, read_candidates: Callable[[], Tables], reading: ReadOptions, signal: Signal
) -> Tables:
    """The sources to use. The candidates count only where the `stated` lack what is asked for."""
    notes, tolerance = signal.notes, max(1.5, _SAME_MOMENT_S * signal.rate_hz)
    spoken = (*reading.target, *reading.nontarget)
    n_stimuli = sum(map(_n_stimuli, stated.values()))
    suffices = all(_holding(stated, [word]) for word in spoken) and n_stimuli >= _FEWEST_STIMULI
    tables = stated if suffices else stated | read_candidates()
    if len(tables) < 2:
        return tables
    chosen = _by_flags(stated, tables, reading, tolerance)
    if chosen and ANNOTATIONS in stated and _n_stimuli(signal.markers) < _FEWEST_STIMULI:
        chosen[ANNOTATIONS] = signal.markers  # mere remarks
    if not chosen:
        chosen = _distinct(stated if n_stimuli >= _FEWEST_STIMULI else tables, tolerance)
        if len(chosen) > 1:
            notes.append(_disagreement(chosen))
    elif unused := [name for name in _distinct(chosen | stated, tolerance) if name not in chosen]:
        counts = (f"{name} ({len(tables[name])})" for name in unused)
        notes.append(
            f"the markers are those of {listed(chosen)}; not scored are those of "
            f"{listed(counts)} (--markers overrides this)"
        )
    return chosen


def combined(tables: Tables, reading: ReadOptions) -> pd.DataFrame:
    """Markers are named `SOURCE/CODE` if there are several sources, or if a flag names them so."""
    spoken = (*reading.target, *reading.nontarget, *reading.distractor)
    several = len(tables.keys() - {ANNOTATIONS}) > 1
    named = []
    for source, table in tables.items():
        codes = list(table["name"].unique())
        is_named = any(_holding({source: table}, [w]) and not _matches(w, codes) for w in spoken)
        prefix = _prefix(source) if several or is_named else ""
        named.append(table.assign(name=prefix + table["name"]) if prefix else table)
    return merged(named)


def _n_stimuli(table: pd.DataFrame) -> int:
    return sum(n for name, n in tally(table["name"]).items() if may_be_stimulus(name))


def _prefix(source: str) -> str:
    """A channel's number must not pass for a code."""
    return "" if source == ANNOTATIONS else re.sub(r"(^|/)(\d+)$", r"\1ch\2", source) + "/"


def _matches(word: str, names: list[str]) -> list[str]:
    return matching(word, names) or [n for part in word.split(",") for n in matching(part, names)]


def _holding(tables: Tables, spoken: list[str] | tuple[str, ...]) -> Tables:
    """The markers that are meant, in each source that has some."""
    names = [_prefix(s) + name for s, table in tables.items() for name in table["name"].unique()]
    meant = [name for word in spoken for name in _matches(word, names)]
    found = {s: table[(_prefix(s) + table["name"]).isin(meant)] for s, table in tables.items()}
    return {source: table for source, table in found.items() if len(table)}


def _by_flags(stated: Tables, tables: Tables, reading: ReadOptions, tolerance: float) -> Tables:
    """Each word is looked for in the sources chosen so far, then in the stated, then in all."""
    chosen: Tables = {}
    spoken = (*reading.target, *reading.nontarget, *reading.distractor)
    for word in spoken if _holding(tables, reading.target) else ():
        if _holding(chosen, [word]):
            continue
        found = _holding(stated, [word]) or _holding(tables, [word])
        if len(found) > 1:  # the source that has the other words too is the one that is meant
            n_words = {s: sum(bool(_holding({s: tables[s]}, [w])) for w in spoken) for s in found}
            most = [source for source in found if n_words[source] == max(n_words.values())]
            found = _distinct(
                _holding({source: tables[source] for source in most}, spoken), tolerance
            )
        if len(found) > 1:
            raise InputError(f"{word!r} is in several places: {_disagreement(found)}")
        chosen |= {source: tables[source] for source in found}
    n_targets = sum(map(len, _holding(chosen, reading.target).values()))
    if chosen and not reading.nontarget and n_targets == sum(map(len, chosen.values())):
        return _distinct(chosen | tables, tolerance)  # the non-targets are elsewhere
    return chosen


def _disagreement(tables: Tables) -> str:
    counts = (f"{source} ({len(table)})" for source, table in tables.items())
    flags = (f"--markers {shlex.quote(source)}" for source in tables)
    return (
        f"{listed(counts)} could each hold the markers, and they disagree; "
        f"choose with one or more of {listed(flags)}"
    )


def _distinct(tables: Tables, tolerance: float) -> Tables:
    """Of those that agree, the one with the most markers."""
    kept: list[str] = []
    for source in sorted(tables, key=lambda source: -len(tables[source])):
        if not any(_repeats(tables[source], tables[other], tolerance) for other in kept):
            kept.append(source)
    return {source: table for source, table in tables.items() if source in kept}


def _repeats(table: pd.DataFrame, other: pd.DataFrame, tolerance: float) -> bool:
    """Whether `other` has each of its markers within `slack` samples, and few more."""
    if len(table) < 0.9 * len(other):
        return False
    keys, other_keys = (t["name"].map(_key).to_numpy() for t in (table, other))
    for key in set(keys):
        mine = table["sample"].to_numpy()[keys == key]
        theirs = np.r_[np.sort(other["sample"].to_numpy()[other_keys == key]), np.inf]
        nearest = np.minimum(np.searchsorted(theirs, mine - tolerance), len(theirs) - 1)
        if (theirs[nearest] > mine + tolerance).any():
            return False
    return True


def _key(name: str) -> str:
    return name.casefold() if (number := number_of(name)) is None else str(number)
