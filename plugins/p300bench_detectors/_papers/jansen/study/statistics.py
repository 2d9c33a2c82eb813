"""The study's tests, all two-sided, and how the main table shows them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from p300bench_detectors._shared.studies.report import Basis, Measured

UNTESTABLE = "too few recordings, or no spread"


class Significance(NamedTuple):
    """A test's statistic, such as t, with its p and the number of values behind it."""

    name: str
    value: float
    p: float
    n: int

    def text(self, with_p: bool) -> str:
        value = round(self.value, 9) + 0.0  # rounding errors would show as -2e-16
        p = f"p = {self.p:.2g}" if with_p else "not tested"
        return f"{self.name} = {value:.3g}, {p}, n = {self.n}"


def resting_on(basis: Basis, rows: dict[str, Any]) -> dict[str, Measured]:
    """The rows with their basis. Where that is too little, no test shows its p."""
    return {
        name: Measured(
            value.text(basis.enough) if isinstance(value, Significance) else value, basis
        )
        for name, value in rows.items()
    }


def paired_test(first: pd.Series, second: pd.Series) -> Significance | str:
    if not (second - first).std() > 1e-12:
        return UNTESTABLE
    t, p = stats.ttest_rel(second, first)
    return Significance("t", t, p, len(first))


def welch_test(first: pd.Series, second: pd.Series) -> Significance | str:
    if not (first.std() > 0 and second.std() > 0):
        return UNTESTABLE
    t, p = stats.ttest_ind(second, first, equal_var=False)
    return Significance("t", t, p, len(first) + len(second))


def between_against_within(sessions: pd.DataFrame) -> Significance | str:
    """One-way analysis of variance, with a row for each session."""
    if len(sessions) < 2 or not np.ptp(sessions.to_numpy(), axis=1).any():
        return UNTESTABLE
    f, p = stats.f_oneway(*sessions.to_numpy())
    return Significance("F", f, p, len(sessions))


def regression(x: pd.Series, y: pd.Series, groups: pd.Series | None = None) -> Significance | str:
    """Least squares, with an intercept for each group."""
    keys = np.zeros(len(x)) if groups is None else groups
    x, y = (v - v.groupby(keys).transform("mean") for v in (x, y))
    df = len(x) - len(set(keys)) - 1
    if df < 1 or not x.any():
        return UNTESTABLE
    slope = x @ y / (x @ x)
    error = np.sqrt(((y - slope * x) ** 2).sum() / df / (x @ x))
    p = 2 * stats.t.sf(abs(slope) / error, df) if error else float(slope == 0)
    return Significance("slope", slope, p, len(x))
