"""Rocco et al.: one classifier for each electrode. Tables 1 and 2, and true cross-subject."""

from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from p300bench import Dataset, Events, Skip, Trials, make_detector, measure, prepare
from p300bench_detectors._shared.studies.data import Loaded, load_real, load_simulated, pool
from p300bench_detectors._shared.studies.report import (
    BLUE,
    GREY,
    ORANGE,
    Report,
    attempt,
    main_table,
    name_of,
    new_figure,
)
from p300bench_detectors._shared.studies.split import split

DEPENDENT_SHARE = 0.75
POOLED_TRIALS, POOLED_SHARE = 100, 200 / 324
QUICK_ELECTRODES = 2
ALWAYS_NO = 0.8
# Accuracy in percent: subject-dependent, and pooled.
ELECTRODES = {
    "Fp1": (84, 73.23), "Fp2": (82, 75.59), "F7": (76, 74.02), "F3": (84, 76.38),
    "Fz": (88, 74.80), "F4": (82, 77.95), "F8": (80, 75.59), "T7": (80, 73.23),
    "C3": (86, 77.17), "Cz": (82, 74.02), "C4": (80, 77.17), "T8": (72, 78.74),
    "P7": (76, 70.08), "P3": (80, 75.59), "Pz": (84, 75.59), "P4": (84, 74.80),
    "P8": (78, 75.59), "O1": (84, 78.74), "O2": (80, 77.17),
}  # fmt: skip
METRICS = {
    "accuracy": "accuracy",
    "accuracy_at_prior": "accuracy, threshold at the class prior",
    "always_no_accuracy": 'always-"no" accuracy',
    "balanced_accuracy": "balanced accuracy",
    "auc": "AUC",
    "bidirectional_auc": "AUC, bidirectional",
}
REMARKS = {
    "subject-dependent: accuracy": "Means over electrodes. Our classes weigh the same, which "
    "gives up accuracy for sensitivity; the next row undoes that.",
    "pooled: accuracy": 'The paper\'s "subject-independent": every subject is on both sides.',
    "cross-subject: accuracy": "Not in the paper: the tested subject never trains.",
}
ADAPTED = (
    "Real: muse-auditory for the subject-dependent approach; its four electrodes lie far from the "
    "midline. It has one subject, so the other two approaches are adapted to guess-the-number, a "
    "visual oddball with children."
)

Subjects = dict[str, tuple[Trials, Events]]
Splits = Iterator[tuple[Trials, Trials]]


def run(*, out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    make_detector("rocco-lstm")  # without torch, this skips the study and says what to install
    first, others = dataset or "muse-auditory", dataset or "guess-the-number"
    sources = dict(zip(APPROACHES, (first, others, others), strict=True))
    real = {
        name: attempt(lambda: experiment(name, load_real(source, quick), seed, quick))  # noqa: B023
        for name, source in sources.items()
    }
    simulated = {
        name: experiment(name, load_simulated("sim-auditory", seed, quick), seed, quick)
        for name in APPROACHES
    }
    paper = _paper()
    parts = [
        scores.assign(data=data, approach=name)
        for data, results in (("paper", paper), ("real", real), ("simulated", simulated))
        for name, scores in results.items()
        if not isinstance(scores, Skip)
    ]
    electrodes = pd.concat(parts)[["approach", "data", "electrode", *METRICS]]

    report = Report(out, "Rocco et al.: interval features and an LSTM", quick)
    report.text(f"Real: {name_of(dataset)}." if dataset else ADAPTED, "Simulated: sim-auditory.")
    columns = _means(paper), _means(real), _means(simulated)
    order = dict.fromkeys(columns[2]) | columns[0]
    table = report.summary(main_table(order, *columns[1:], REMARKS))
    report.figure("electrodes", _figure(electrodes), 'Dashed: the accuracy of always "no".')
    report.table("electrodes", electrodes.sort_values("approach", kind="stable"), "Each electrode")
    return table


def subject_dependent(subjects: Subjects) -> Splits:
    """As in the paper, the first subject alone."""
    yield split(*next(iter(subjects.values())), DEPENDENT_SHARE)


def pooled(subjects: Subjects) -> Splits:
    """Each subject's first 100 trials train. Of 120 or fewer, the paper's overall share does."""
    _require_two(subjects)
    halves = [
        attempt(lambda: split(trials, events, _pooled_share(len(trials))))  # noqa: B023
        for trials, events in subjects.values()
    ]
    usable = [pair for pair in halves if not isinstance(pair, Skip)]
    _require_two(usable)
    trains, tests = zip(*usable, strict=True)
    # Early stopping holds out the last trials, which should come from every subject.
    progress = np.concatenate([np.linspace(0, 1, len(train)) for train in trains])
    yield pool(trains).take(progress.argsort(kind="stable")), pool(tests)


def cross_subject(subjects: Subjects) -> Splits:
    _require_two(subjects)
    everyone = pool(trials for trials, _ in subjects.values())
    for number in range(len(subjects)):
        tested = np.asarray(everyone.subject == number)
        yield everyone.take(~tested), everyone.take(tested)


APPROACHES: dict[str, Callable[[Subjects], Splits]] = {
    "subject-dependent": subject_dependent,
    "pooled": pooled,
    "cross-subject": cross_subject,
}


def experiment(approach: str, loaded: Loaded, seed: int, quick: bool) -> pd.DataFrame:
    """Each electrode's metrics, from every subject's first session."""
    recipe = make_detector("rocco-lstm").recipe
    subjects: Subjects = {}
    for session, recording in loaded:
        if session.subject not in subjects and len(set(recording.events.labels)) == 2:
            subjects[session.subject] = prepare(recording, recipe), recording.events
    if not subjects:
        raise Skip("no session has trials of both classes")
    rows = [
        _classify(train, test, electrode, seed)
        for train, test in APPROACHES[approach](subjects)
        for electrode in train.channels[: QUICK_ELECTRODES if quick else None]
    ]
    return pd.DataFrame(rows).groupby("electrode", sort=False)[list(METRICS)].mean().reset_index()


def _classify(train: Trials, test: Trials, electrode: str, seed: int) -> dict[str, Any]:
    found = []
    for both_ways in (False, True):
        lstm = make_detector("rocco-lstm", seed=seed, channel=electrode, bidirectional=both_ways)
        lstm.fit(train)
        found.append(lstm.detect(test.blind()))
    prior_log_odds = np.log(train.y.sum() / (~train.y).sum())
    return {
        "electrode": electrode,
        **measure(test, found[0]),
        "accuracy_at_prior": np.mean((found[0].score + prior_log_odds > 0) == test.y),
        "bidirectional_auc": measure(test, found[1])["auc"],
    }


def _pooled_share(n_trials: int) -> float:
    return POOLED_TRIALS / n_trials if n_trials > 1.2 * POOLED_TRIALS else POOLED_SHARE


def _require_two(subjects: Subjects | list[Any]) -> None:
    if len(subjects) < 2:
        raise Skip("this takes two subjects or more, each with enough trials of both classes")


def _paper() -> dict[str, pd.DataFrame]:
    accuracy = pd.DataFrame(ELECTRODES, index=list(APPROACHES)[:2]).rename_axis(columns="electrode")
    return {
        name: (row / 100).reset_index(name="accuracy").assign(always_no_accuracy=ALWAYS_NO)
        for name, row in accuracy.iterrows()
    }


def _means(results: dict[str, Any]) -> dict[str, Any]:
    return {
        f"{name}: {METRICS[metric]}": scores if isinstance(scores, Skip) else scores[metric].mean()
        for (name, scores), metric in product(results.items(), METRICS)
        if isinstance(scores, Skip) or metric in scores
    }


def _figure(electrodes: pd.DataFrame) -> Figure:
    figure = new_figure(9, 6)
    panels = figure.subplots(len(APPROACHES), sharex=True, sharey=True)
    colours = {"paper": GREY, "real": BLUE, "simulated": ORANGE}
    for axes, approach in zip(panels, APPROACHES, strict=True):
        for data, part in electrodes[electrodes.approach == approach].groupby("data"):
            axes.plot(list(part.electrode), part.accuracy, "o", color=colours[data], label=data)
            axes.axhline(part.always_no_accuracy.mean(), color=colours[data], ls="--", lw=1)
        axes.set(title=approach, ylabel="accuracy")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
