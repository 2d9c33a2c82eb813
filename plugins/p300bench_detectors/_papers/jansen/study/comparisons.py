"""The paper's results, in its order, from the table of recordings. All tests are two-sided.

Each gives rows of the main table, or raises `Skip` if the recordings' conditions rule it out.
"""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from p300bench import Skip
from p300bench_detectors._papers.jansen.study.recordings import CONDITIONS, METHODS, N_HALF

MERIT, DETECTION_RATE = "Prony merit", "Prony sensitivity"
DESIGN = ["isi_s", "target_probability", "response_mode"]
UNTESTABLE = "too few recordings, or no spread"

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
    return rows


def no_rejection(table: pd.DataFrame) -> Rows:
    return {"recordings": len(table)} | {
        f"{name}, {metric}": table[f"{name}, no rejection {metric.lower()}"].mean()
        for name in METHODS
        for metric in ("sensitivity", "specificity", "AUC")
    }


def paired_conditions(table: pd.DataFrame, condition: str, column: str = MERIT) -> Rows:
    """Recordings of one subject and day that differ in nothing else; the two commonest levels."""
    keys = ["subject", *(name for name in CONDITIONS if name != condition)]
    known = table.dropna(subset=condition)
    wide = known.groupby([*keys, condition], dropna=False)[column].mean().unstack(condition)
    candidates = [wide[list(two)].dropna() for two in combinations(wide, 2)]
    pairs = max(candidates, key=len, default=pd.DataFrame())
    if pairs.empty:
        raise Skip(f"no two recordings of a subject and day differ only in {condition}")
    first, second = (pairs[level] for level in pairs)
    return _contrast(first, second) | {"test": paired_test(first, second)}


def habituation(table: pd.DataFrame) -> Rows:
    usual = usual_design(_ordered(table)).dropna(subset=["first merit", "second merit"])
    long = usual[usual["targets"] >= 2 * N_HALF]
    used = long if len(long) > 1 else usual
    rows: Rows = {"compared": "20 and 20 targets" if used is long else "up to 20 and 20 targets"}
    for column, name in (("merit", "index"), ("amplitude", "amplitude in µV")):
        first, second = used[f"first {column}"], used[f"second {column}"]
        rows |= {f"first {name}": first.mean(), f"second {name}": second.mean()}
        rows[f"test of {column}"] = paired_test(first, second)
    sessions = used[["first merit", "second merit"]].to_numpy()
    varied = len(used) > 1 and np.ptp(sessions, axis=1).any()
    rows["between against within sessions"] = (
        _told("F", stats.f_oneway(*sessions), len(used)) if varied else UNTESTABLE
    )
    return rows


def days(table: pd.DataFrame) -> Rows:
    series = over_days(table)
    return {
        "index, change in 30 days": _slope(series.elapsed / 30, series[MERIT], series.subject),
        "amplitude, µV in 30 days": _slope(series.elapsed / 30, series.amplitude, series.subject),
        "detection rate against amplitude": _slope(series.amplitude, series[DETECTION_RATE]),
        "index against amplitude": _slope(series.amplitude, series[MERIT]),
    }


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
    test = UNTESTABLE
    if first.std() > 0 and second.std() > 0:
        test = _told("t", stats.ttest_ind(second, first, equal_var=False), len(first) + len(second))
    return _contrast(first, second) | {"test": test}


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
    return rows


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


def paired_test(first: pd.Series, second: pd.Series) -> str:
    if not (second - first).std() > 1e-12:
        return UNTESTABLE
    return _told("t", stats.ttest_rel(second, first), len(first))


def _slope(x: pd.Series, y: pd.Series, groups: pd.Series | None = None) -> str:
    """Least squares, with an intercept for each group."""
    keys = np.zeros(len(x)) if groups is None else groups
    x, y = (v - v.groupby(keys).transform("mean") for v in (x, y))
    freedom = len(x) - len(set(keys)) - 1
    if freedom < 1 or not x.any():
        return UNTESTABLE
    slope = x @ y / (x @ x)
    error = np.sqrt(((y - slope * x) ** 2).sum() / freedom / (x @ x))
    p = 2 * stats.t.sf(abs(slope) / error, freedom) if error else float(slope == 0)
    return _told("slope", (slope, p), len(x))


def _ordered(table: pd.DataFrame) -> pd.DataFrame:
    if "voted sensitivity" not in table:
        raise Skip("the order of the trials in time is unknown")
    return table.dropna(subset="voted sensitivity")


def _contrast(first: pd.Series, second: pd.Series) -> Rows:
    levels = f"{first.name}, {second.name}"
    return {"levels": levels, "at the first": first.mean(), "at the second": second.mean()}


def _told(name: str, result: tuple[float, float], n: int) -> str:
    value, p = result
    value = round(value, 9) + 0.0  # rounding errors would show as -2e-16
    return f"{name} = {value:.3g}, p = {p:.2g}, n = {n}"
