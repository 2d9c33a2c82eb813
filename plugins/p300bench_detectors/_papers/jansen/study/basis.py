"""What a figure rests on, and whether that is enough to set it against the paper's."""

import pandas as pd
from scipy import stats

from p300bench_detectors._shared.studies.report import Basis
from p300bench_detectors._shared.studies.split import counted

MIN_RECORDINGS, MIN_SUBJECTS, MIN_DAYS = 3, 2, 3
ALPHA = 0.05
RULE = (
    f"A figure is set against the paper's, and a test gets a p, only if it rests on at least "
    f"{MIN_RECORDINGS} recordings (or pairs) of at least {MIN_SUBJECTS} subjects. For a factor, "
    "only subjects who are detected above chance in those recordings count toward that "
    f"(Fisher's one-sided test, p < {ALPHA}). A trend takes only such subjects, each with at "
    f"least {MIN_DAYS} days."
)


def size(used: pd.DataFrame) -> str:
    """Such as "7 recordings of 4 subjects"."""
    return f"{counted(len(used), 'recording')} of {counted(used.subject.nunique(), 'subject')}"


def above_chance(used: pd.DataFrame) -> pd.Series:
    """For each recording: does its subject's share of yes answers rise with a target?"""
    yes = used["Prony sensitivity"], 1 - used["Prony specificity"]
    totals = used["targets"], used["non-targets"]
    cells = [n * share for n, p in zip(totals, yes, strict=True) for share in (p, 1 - p)]
    counts = pd.concat(cells, axis=1).round().astype(int).groupby(used.subject).sum()
    tests = [stats.fisher_exact(row.reshape(2, 2), "greater") for row in counts.to_numpy()]
    return used.subject.isin(counts.index[[test.pvalue < ALPHA for test in tests]])


def of_rates(used: pd.DataFrame, *, rejection: bool = True) -> Basis:
    """A rate at chance is a result, so every subject counts."""
    targets = used["targets" if rejection else "targets before rejection"].sum()
    return Basis(f"{size(used)}; {counted(targets, 'target')}", _suffices(used))


def of_factor(used: pd.DataFrame, n_pairs: int | None = None) -> Basis:
    """No factor can show in the detection of a subject who is at chance."""
    detected = used[above_chance(used)]
    text = f"{size(used)}, {detected.subject.nunique()} of them above chance"
    if n_pairs is None:
        return Basis(text, _suffices(detected))
    enough = _suffices(detected) and n_pairs * len(detected) / len(used) >= MIN_RECORDINGS
    return Basis(f"{counted(n_pairs, 'pair')}: {text}", enough)


def of_trend(series: pd.DataFrame) -> tuple[pd.DataFrame, Basis]:
    """The recordings that can show a trend or, where those are too few, all of them."""
    n_days = series.groupby("subject").elapsed.transform("nunique")
    fit = series[above_chance(series) & (n_days >= MIN_DAYS)]
    used = fit if _suffices(fit) else series
    text = f"{size(used)}, {fit.subject.nunique()} of them above chance and with {MIN_DAYS}+ days"
    return used, Basis(text, _suffices(fit))


def _suffices(used: pd.DataFrame) -> bool:
    return len(used) >= MIN_RECORDINGS and used.subject.nunique() >= MIN_SUBJECTS
