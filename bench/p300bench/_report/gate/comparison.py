"""Compare two results folders, and say what changed in Markdown that suits a pull request."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from p300bench._model.errors import InputError
from p300bench._report.formats import Number, Table, as_markdown, markdown_text
from p300bench._report.gate.accuracy import SCORES, score_changes, status_changes
from p300bench._report.gate.change import Change, Limits
from p300bench._report.gate.matching import Matches, matched_baseline, read_matches
from p300bench._report.gate.pairing import finished_pairs, read_side, require_comparable
from p300bench._report.gate.speed import PHASES, speed_changes
from p300bench._report.measures import NET_RATE
from p300bench._report.words import duration, rate
from p300bench._system.names import listed

_NAMES = {
    "auc": "AUC",
    "balanced_accuracy": "balanced accuracy",
    "status": "jobs",
    NET_RATE.column: "net a minute",
}
_MOST_ROWS = 120  # of a table; GitHub cuts a comment at 65,536 characters


def changes_between(
    base_folder: Path, new_folder: Path, limits: Limits, match: Matches = ()
) -> tuple[list[Change], dict[str, str]]:
    """The changes, and the baseline's name for each matched detector."""
    try:
        base, new = read_side(base_folder), read_side(new_folder)
    except InputError as error:
        raise InputError(f"the runs cannot be compared: {error}") from None
    require_comparable(base, new, base_folder, new_folder)
    old_of = read_matches(match, base, new)
    base = matched_baseline(base, new, old_of)
    if old_of and base_folder.samefile(new_folder):  # the rest would be held against themselves
        base, new = ({n: o for n, o in s.items() if n.detector in old_of} for s in (base, new))
    pairs = finished_pairs(base, new)
    changes = [
        *status_changes(base, new),
        *score_changes(pairs, limits),
        *speed_changes(pairs, limits),
    ]
    return changes, old_of


def comparison_md(changes: Sequence[Change], limits: Limits, old_of: Mapping[str, str]) -> str:
    failing = {change.detector: 0 for change in changes if change.regression}
    outcome = f"regression in {markdown_text(listed(failing))}" if failing else "no regression"
    blocks = [f"## p300bench: {outcome}"]
    blocks += [
        markdown_text(f"Comparing {new} with the baseline {old}.") for new, old in old_of.items()
    ]
    changed = [change for change in changes if change.verdict not in ("same", "not measured")]
    if changed:
        blocks.append(_table(sorted(changed, key=lambda change: not change.regression)))
    blocks += _unmeasured(changes)
    speed = "" if limits.speed == "gate" else " Speed is reported only, and fails nothing."
    replayed = any(change.measure == NET_RATE.column for change in changes)
    net = f" or of {100 * limits.rate_tolerance:g}% in net selections a minute" * replayed
    blocks.append(
        f"Limits: a loss of {limits.tolerance:g} in AUC or balanced accuracy{net} on a dataset, "
        f"and {limits.slowdown:g} times the CPU time.{speed} Times are for one fold, scaled to the "
        "baseline's machine."
    )
    same = [change for change in changes if change.verdict == "same" and not change.stage]
    for title, measures in (("Accuracy", SCORES), ("Speed", PHASES)):
        if rows := [change for change in same if change.measure in measures]:
            summary = f"<summary>{title}: {len(rows)} within the limits</summary>"
            blocks.append(f"<details>{summary}\n\n{_table(rows, brief=True)}\n\n</details>")
    return "\n\n".join(blocks)


def _unmeasured(changes: Sequence[Change]) -> Iterator[str]:
    phases: dict[tuple[str, str], dict[str, None]] = {}
    for change in changes:
        if change.verdict == "not measured":
            phases.setdefault((change.detector, change.detail), {})[change.measure] = None
    detectors: dict[tuple[str, str], list[str]] = {}
    for (detector, why), missed in phases.items():
        detectors.setdefault((listed(missed), why), []).append(detector)
    for (what, why), names in detectors.items():
        yield markdown_text(f"Speed not measured for {listed(names)} ({what}): {why}.")


def _table(changes: Sequence[Change], brief: bool = False) -> str:
    columns = ["Detector", "Where", "What", "Base", "New", "Change", "Verdict", "Detail"]
    width = -2 if brief else None
    table = as_markdown(Table(columns[:width], [_row(c)[:width] for c in changes[:_MOST_ROWS]]))
    rest = len(changes) - _MOST_ROWS
    return table + f"\n\n`p300bench.compare` returns these and {rest} more rows." * (rest > 0)


def _row(change: Change) -> list[str | Number]:
    timed = change.measure in PHASES
    shown = duration if timed else rate
    step = f"{change.change:.2f}×" if timed else f"{change.change:+.4f}"
    if change.measure == NET_RATE.column and change.base:
        step = f"{change.change / change.base:+.1%}"
    what = _NAMES.get(change.measure, change.measure)
    return [
        change.detector,
        ", ".join(filter(None, [change.dataset, change.protocol])),
        f"{what}, stage {change.stage}" if change.stage else what,
        Number(shown(change.base), change.base),
        Number(shown(change.new), change.new),
        Number("" if math.isnan(change.change) else step, change.change),
        f"❌ {change.verdict}" if change.regression else change.verdict,
        change.detail,
    ]
