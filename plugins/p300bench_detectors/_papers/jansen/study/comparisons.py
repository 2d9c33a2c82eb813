"""The paper's results, in its order, from the table of recordings.

Each gives rows of the main table, or raises `Skip` if the recordings' conditions rule it out.
"""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import pandas as pd

from p300bench import Skip
from p300bench_detectors._papers.jansen.study import basis
from p300bench_detectors._papers.jansen.study.recordings import CONDITIONS, METHODS, N_HALF
from p300bench_detectors._papers.jansen.study.statistics import (
    between_against_within,
    paired_test,
    regression,
    resting_on,
    welch_test,
)

MERIT, DETECTION_RATE = "Prony merit", "Prony sensitivity"
DESIGN = ["isi_s", "target_probability", "response_mode"]
# The index moves with the threshold, which the previous trial's response can shift. These tell a
# change in the wave from that.
BESIDE_MERIT = {"AUC": "Prony auc", "amplitude in µV": "amplitude", "threshold in µV": "threshold"}

Rows = dict[str, Any]


def methods(table: pd.DataFrame) -> Rows:
    rows = {
        "recordings": len(table),
        "targets": int(table["targets"].sum()),
        "non-targets": int(table["non-targets"].sum()),
        "Prony, sensitivity": table[DETECTION_RATE].mean(),
        "Prony, specificity": table["Prony specificity"].mean(),
        "Prony, accuracy": table["Prony accuracy"].mean(),
        'always-"no" accuracy': table["Prony always_no_accuracy"].mean(),
        **{f"{name}, index of merit": table[f"{name} merit"].mean() for name in METHODS},
        **{f"Prony, {how} index": table[MERIT].agg(how) for how in ("min", "median", "max")},
    }
    for a, b in combinations(METHODS, 2):
        rows[f"{a} against {b}"] = paired_test(table[f"{a} merit"], table[f"{b} merit"])
    return resting_on(basis.of_rates(table), rows)


def no_rejection(table: pd.DataFrame) -> Rows:
    rows = {"recordings": len(table)} | {
        f"{name}, {metric}": table[f"{name}, no rejection {metric.lower()}"].mean()
        for name in METHODS
        for metric in ("sensitivity", "specificity", "AUC")
    }
    return resting_on(basis.of_rates(table, rejection=False), rows)


def paired_conditions(
    table: pd.DataFrame, condition: str, column: str = MERIT, also: Mapping[str, str] | None = None
) -> Rows:
    """Recordings of one subject and day that differ in nothing else; the two commonest levels.

    `also` gives the titles of further columns, which are compared in the same pairs.
    """
    keys = ["subject", *(name for name in CONDITIONS if name != condition)]
    known = table.dropna(subset=condition)
    known = known.assign(pair=known.groupby(keys, dropna=False).ngroup())
    wide = known.pivot_table(column, "pair", condition)
    candidates = [wide[list(two)].dropna() for two in combinations(wide, 2)]
    pairs = max(candidates, key=len, default=pd.DataFrame())
    if pairs.empty:
        raise Skip(f"no two recordings of a subject and day differ only in {condition}")
    used = known[known.pair.isin(pairs.index) & known[condition].isin(pairs.columns)]
    first, second = (pairs[level] for level in pairs)
    rows = _contrast(first, second) | {"test": paired_test(first, second)}
    for title, other in (also or {}).items():
        first, second = (values for _, values in used.pivot_table(other, "pair", condition).items())
        rows[f"{title} at the first"] = first.mean()
        rows[f"{title} at the second"] = second.mean()
        rows[f"test of {title}"] = paired_test(first, second)
    return resting_on(basis.of_factor(used, len(pairs)), rows)


def habituation(table: pd.DataFrame) -> Rows:
    usual = usual_design(_ordered(table)).dropna(subset=["first merit", "second merit"])
    long = usual[usual["targets"] >= 2 * N_HALF]
    used = long if len(long) > 1 else usual
    rows: Rows = {"compared": "20 and 20 targets" if used is long else "up to 20 and 20 targets"}
    for column, name in (("merit", "index"), ("amplitude", "amplitude in µV")):
        first, second = used[f"first {column}"], used[f"second {column}"]
        rows |= {f"first {name}": first.mean(), f"second {name}": second.mean()}
        rows[f"test of {column}"] = paired_test(first, second)
    sessions = used[["first merit", "second merit"]]
    rows["between against within sessions"] = between_against_within(sessions)
    return resting_on(basis.of_factor(used), rows)


def days(table: pd.DataFrame) -> Rows:
    used, rests_on = basis.of_trend(over_days(table))
    months = used.elapsed / 30
    rows = {
        "index, change in 30 days": regression(months, used[MERIT], used.subject),
        "amplitude, µV in 30 days": regression(months, used.amplitude, used.subject),
        "detection rate against amplitude": regression(used.amplitude, used[DETECTION_RATE]),
        "index against amplitude": regression(used.amplitude, used[MERIT]),
    }
    return resting_on(rests_on, rows)


def stimulus_type(table: pd.DataFrame) -> Rows:
    """Unpaired, since the paper's subjects each saw one type: Welch's test within one design."""
    pairs = [
        pair
        for _, design in table.groupby(DESIGN, dropna=False)
        for pair in combinations(
            [m.rename(k) for k, m in design.groupby("stimulus_type")[MERIT]], 2
        )
    ]
    if not pairs:
        raise Skip("no two recordings of one design differ in stimulus_type")
    first, second = max(pairs, key=lambda pair: min(map(len, pair)))
    rows = _contrast(first, second) | {"test": welch_test(first, second)}
    return resting_on(basis.of_factor(table.loc[[*first.index, *second.index]]), rows)


def voting(table: pd.DataFrame) -> Rows:
    """One recording of each subject: the first with the highest Pr."""
    by_pr = _ordered(table).sort_values("target_probability", ascending=False, kind="stable")
    used = by_pr.drop_duplicates("subject")
    rows: Rows = {}
    for name, single in (
        ("sensitivity", used[DETECTION_RATE]),
        ("false detections", 1 - used["Prony specificity"]),
    ):
        voted = used[f"voted {name}"]
        rows |= {f"{name}, single": single.mean(), f"{name}, two of three": voted.mean()}
        rows[f"test of {name}"] = paired_test(single, voted)
    return resting_on(basis.of_factor(used), rows)


def usual_design(table: pd.DataFrame) -> pd.DataFrame:
    """The recordings with the commonest ISI, Pr and response mode."""
    return max((part for _, part in table.groupby(DESIGN, dropna=False)), key=len, default=table)


def over_days(table: pd.DataFrame) -> pd.DataFrame:
    """The usual design's recordings of subjects who came again, with the days `elapsed`."""
    usual = usual_design(table)
    day = pd.to_numeric(usual.day, errors="coerce")
    if day.isna().all():
        dates = pd.to_datetime(usual.day, errors="coerce", format="ISO8601")
        day = (dates - dates.min()).dt.days
    series = usual.assign(elapsed=day - day.groupby(usual.subject).transform("min"))
    series = series[
        series.elapsed.notna() & (series.groupby("subject").elapsed.transform("max") > 0)
    ]
    if series.empty:
        raise Skip("no subject has recordings of one design on two days, given as numbers or dates")
    return series.sort_values(["subject", "elapsed"])


def _ordered(table: pd.DataFrame) -> pd.DataFrame:
    if "voted sensitivity" not in table:
        raise Skip("the order of the trials in time is unknown")
    return table.dropna(subset="voted sensitivity")


def _contrast(first: pd.Series, second: pd.Series) -> Rows:
    levels = f"{first.name}, {second.name}"
    return {"levels": levels, "at the first": first.mean(), "at the second": second.mean()}
