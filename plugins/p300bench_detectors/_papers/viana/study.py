"""Viana et al.: 20% of each session trains. Table 1, and Figures 3 to 6."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from p300bench import Dataset, Skip, Trials, measure, prepare
from p300bench_detectors._papers.viana.detector import VianaVariance
from p300bench_detectors._shared.studies.data import Loaded, load_real, load_simulated
from p300bench_detectors._shared.studies.report import (
    BLUE,
    GREY,
    ORANGE,
    Basis,
    Report,
    attempt,
    main_table,
    name_of,
    new_figure,
)
from p300bench_detectors._shared.studies.split import (
    SIZE_RULE,
    SIZES,
    basis_of,
    counted,
    sizes,
    split,
)

TRAINING_SHARE = 0.2
# The paper names its first five channels, and not the order of the others.
ORDER = ("Fz", "C4", "Cz", "C3", "P4", "Pz", "P3", "PO8", "Oz", "PO7")
N_CHANNELS = 5
MIN_SUBJECTS = 5  # the quartiles of fewer depend on the best and the worst
METRICS = {
    "accuracy": "accuracy",
    "always_no_accuracy": 'always-"no" accuracy',
    "auc": "AUC",
    "sensitivity": "sensitivity",
    "specificity": "specificity",
}
PAPER = {
    "subjects": 24,
    "median accuracy": 0.757,
    'median always-"no" accuracy': 5 / 6,
    "median AUC": 0.658,
    "median sensitivity": 0.740,
    "median specificity": 0.761,
    "IQR of accuracy": 0.068,
    "IQR of AUC": 0.058,
    "IQR of sensitivity": 0.084,
    "IQR of specificity": 0.068,
    "mean accuracy": 0.761,
}
REMARKS = {
    "median AUC": "The paper's AUC is below the 0.75 of a straight ROC curve through its own "
    "sensitivity and specificity, so it may have been computed in another way.",
    "median sensitivity": "With balanced class weights. The paper names none; the last rows show "
    "what it is without them.",
}
AKIMPECH = (
    "This is the paper's database, but a copy that was filtered and decimated from 256 to 21 Hz, "
    "and only its first recording day: 2,880 flashes of a subject instead of 5,000."
)


def run(*, out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    source, sessions = (dataset, None) if dataset else ("akimpech", ["1"])
    real = attempt(lambda: experiment(load_real(source, quick, sessions)))
    simulated = experiment(load_simulated("sim-speller", seed, quick))
    both = {"real": real, "simulated": simulated}
    results = {data: found for data, found in both.items() if not isinstance(found, Skip)}
    scores = pd.concat(results, names=["data"]).reset_index("data")
    bases = {data: _basis(found) for data, found in results.items()}

    report = Report(out, "Viana et al.: a variance metric", quick)
    report.text(f"Real: {name_of(source)}. {'' if dataset else AKIMPECH} Simulated: sim-speller.")
    report.text(f"{SIZE_RULE} Medians and IQRs also need {MIN_SUBJECTS} subjects.")
    table = main_table(
        PAPER,
        real if isinstance(real, Skip) else table_1(real),
        table_1(simulated),
        REMARKS,
        real_basis=bases.get("real"),
        simulated_basis=bases["simulated"],
    )
    report.summary(table)
    curves = by_channels(scores)
    rests_on = " ".join(f"{data.capitalize()}: {basis.text}." for data, basis in bases.items())
    caption = f"Medians and IQRs over subjects. Star: the paper, 24 subjects. {rests_on}"
    report.figure("channels", _figure(curves), caption)
    report.text(f"Channels join in the order {', '.join(ORDER)}; the best stand in for any absent.")
    report.table("channels", curves, "Against the number of channels", show=False)
    report.table("subjects", scores, "Each subject", show=False)
    return table


def experiment(loaded: Loaded) -> pd.DataFrame:
    """Each subject's metrics, as the mean of their sessions, for each variant of the detector."""
    rows: list[dict[str, Any]] = []
    problem = Skip("every session was left out")
    for session, recording in loaded:
        try:
            trials = prepare(recording, VianaVariance().recipe)
            train, test = split(trials, recording.events, TRAINING_SHARE)
        except Skip as skip:
            problem = skip
            continue
        rows += [{"subject": session.subject, **row} for row in _variants(train, test)]
    if not rows:
        raise problem
    keys = ["subject", "n_channels", "balanced"]
    how = dict.fromkeys(METRICS, "mean") | dict.fromkeys(["n_sessions", *SIZES], "sum")
    return pd.DataFrame(rows).assign(n_sessions=1).groupby(keys, sort=False).agg(how).reset_index()


def _variants(train: Trials, test: Trials) -> Iterator[dict[str, Any]]:
    most = min(len(ORDER), len(train.channels))
    variants = [(n, True) for n in range(1, most + 1)] + [(min(N_CHANNELS, most), False)]
    for n_channels, balanced in variants:
        detector = VianaVariance(channels=ORDER[:n_channels], balanced=balanced)
        detector.fit(train)
        metrics = measure(test, detector.detect(test.blind()))
        yield {"n_channels": n_channels, "balanced": balanced, **metrics, **sizes(train, test)}


def _basis(scores: pd.DataFrame) -> Basis:
    subjects = scores[scores.balanced & (scores.n_channels == 1)]
    # Each session trains a classifier of its own.
    splits = subjects.assign(**{n: subjects[n] / subjects.n_sessions for n in SIZES[:2]})
    who = f"{counted(len(subjects), 'subject')}, {counted(subjects.n_sessions.sum(), 'session')}"
    text, enough = basis_of(who, splits)
    return Basis(text, enough and len(subjects) >= MIN_SUBJECTS)


def table_1(scores: pd.DataFrame) -> dict[str, Any]:
    """At five channels, or at all that a subject has if they are fewer."""
    fifth = scores[scores.n_channels <= N_CHANNELS].sort_values("n_channels")
    last = fifth.drop_duplicates(["subject", "balanced"], keep="last").rename(columns=METRICS)
    ours, plain = (last.loc[last.balanced == b, list(METRICS.values())] for b in (True, False))
    iqr = (ours.quantile(0.75) - ours.quantile(0.25)).drop(METRICS["always_no_accuracy"])
    return {
        "subjects": len(ours),
        **ours.median().add_prefix("median "),
        **iqr.add_prefix("IQR of "),
        "mean accuracy": ours.accuracy.mean(),
        **plain.median().add_prefix("no class weights: median "),
    }


def by_channels(scores: pd.DataFrame) -> pd.DataFrame:
    long = scores[scores.balanced].melt(["data", "n_channels"], list(METRICS), var_name="metric")
    quartiles = long.groupby(["data", "metric", "n_channels"]).value.describe()
    names = {"25%": "lower_quartile", "50%": "median", "75%": "upper_quartile"}
    curves = quartiles[list(names)].rename(columns=names)
    return curves.assign(n_subjects=quartiles["count"].astype(int)).reset_index()


def _figure(curves: pd.DataFrame) -> Figure:
    figure = new_figure(9, 3)
    panels = figure.subplots(1, 4, sharey=True)
    for axes, metric in zip(panels, ("accuracy", "auc", "specificity", "sensitivity"), strict=True):
        for data, curve in curves[curves.metric == metric].groupby("data"):
            x, colour = curve.n_channels, BLUE if data == "real" else ORANGE
            axes.plot(x, curve["median"], ".-", color=colour, label=data)
            axes.fill_between(x, curve.lower_quartile, curve.upper_quartile, fc=colour, alpha=0.2)
        axes.plot(N_CHANNELS, PAPER[f"median {METRICS[metric]}"], "k*", label="paper")
        axes.set(title=METRICS[metric], xlabel="channels", xticks=range(1, len(ORDER) + 1))
    always_no = curves[curves.metric == "always_no_accuracy"].groupby("data")["median"].median()
    panels[0].hlines(always_no, 1, len(ORDER), GREY, "dashed", label='always "no"')
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure
