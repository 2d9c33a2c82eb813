"""Rocco et al.: one classifier for each electrode. Tables 1 and 2, and true cross-subject."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from p300bench import Dataset, Skip, Trials, make_detector, measure, prepare
from p300bench_detectors._papers.rocco.approaches import APPROACHES, Subjects
from p300bench_detectors._shared.studies.data import Loaded, load_real, load_simulated
from p300bench_detectors._shared.studies.report import (
    BLUE,
    GREY,
    ORANGE,
    Basis,
    Measured,
    Report,
    attempt,
    main_table,
    name_of,
    new_figure,
)
from p300bench_detectors._shared.studies.split import SIZE_RULE, SIZES, basis_of, counted, sizes

PZ = "Pz"  # where the simulator's wave is largest
N_SEEDS, QUICK_SEEDS = 8, 2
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
AT_PZ = ("accuracy", "auc")
REMARKS = {
    "subject-dependent: accuracy": "Means over electrodes. Our classes weigh the same, which "
    "gives up accuracy for sensitivity; the next row undoes that.",
    "subject-dependent: AUC at Pz": "Simulated figures at Pz are means over seeds; the others are "
    "those of the run's seed alone.",
    "pooled: AUC": "The simulated mean can lie at chance although the wave is there: most of the "
    "19 electrodes carry little of it, and so few targets make one seed differ much from the next. "
    "See the rows at Pz.",
    "pooled: accuracy": 'The paper\'s "subject-independent": every subject is on both sides.',
    "cross-subject: accuracy": "Not in the paper: the tested subject never trains.",
}
ADAPTED = (
    "Real: muse-auditory for the subject-dependent approach; its four electrodes lie far from the "
    "midline. It has one subject, so the other two approaches are adapted to guess-the-number, a "
    "visual oddball with children."
)

# By approach: a row for each split and electrode, or why the data cannot serve.
Results = Mapping[str, pd.DataFrame | Skip]


def run(*, out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    make_detector("rocco-lstm")  # without torch, this skips the study and says what to install
    real = _real(dataset, seed, quick)
    subjects = first_sessions(load_simulated("sim-auditory", seed, quick))
    simulated = {name: experiment(name, subjects, seed, quick) for name in APPROACHES}
    seeds = range(seed, seed + (QUICK_SEEDS if quick else N_SEEDS))
    at_pz = pz_over_seeds(seeds, quick)

    report = Report(out, "Rocco et al.: interval features and an LSTM", quick)
    report.text(
        f"Real: {name_of(dataset)}." if dataset else ADAPTED,
        f"Simulated: sim-auditory with seed {seed}, and at Pz with seeds {seed} to {seeds[-1]}. "
        "A seed draws the subjects, their EEG and the network's first weights.",
        SIZE_RULE,
    )
    ours = _column(real, real), _column(simulated, dict(list(at_pz.groupby("approach"))))
    table = report.summary(main_table(dict.fromkeys(ours[1]) | _paper_column(), *ours, REMARKS))
    results = {"real": real, "simulated": simulated}
    electrodes = _electrodes(results)
    report.figure("electrodes", _figure(electrodes), _caption(results, seed))
    by_seed = _merged(at_pz, ["approach", "seed"], AT_PZ)
    report.table("seeds", by_seed, "Each seed of the simulator, at Pz")
    report.table("electrodes", electrodes, "Each electrode")
    report.text("Across subjects, n_train is the mean of the splits and n_test their sum.")
    return table


def first_sessions(loaded: Loaded) -> Subjects:
    """Every subject's first session that has both classes."""
    recipe = make_detector("rocco-lstm").recipe
    subjects: Subjects = {}
    for session, recording in loaded:
        if session.subject not in subjects and len(set(recording.events.labels)) == 2:
            subjects[session.subject] = prepare(recording, recipe), recording.events
    if not subjects:
        raise Skip("no session has trials of both classes")
    return subjects


def experiment(approach: str, subjects: Subjects, seed: int, quick: bool) -> pd.DataFrame:
    """A row for each split and electrode."""
    rows = []
    for train, test in APPROACHES[approach](subjects):
        pz_first = sorted(train.channels, key=lambda name: name != PZ)
        for electrode in pz_first[:QUICK_ELECTRODES] if quick else train.channels:
            both_ways = _classify(train, test, electrode, seed, bidirectional=True)["auc"]
            rows.append(_classify(train, test, electrode, seed) | {"bidirectional_auc": both_ways})
    return pd.DataFrame(rows)


def pz_over_seeds(seeds: range, quick: bool) -> pd.DataFrame:
    """A row for each approach, seed and split of the simulator. All electrodes would be slow."""
    drawn = {seed: first_sessions(load_simulated("sim-auditory", seed, quick)) for seed in seeds}
    return pd.DataFrame(
        {"approach": name, **_classify(train, test, PZ, seed)}
        for name, approach in APPROACHES.items()
        for seed, subjects in drawn.items()
        for train, test in approach(subjects)
    )


def _real(dataset: Dataset | None, seed: int, quick: bool) -> Results:
    def on_real_data(approach: str) -> pd.DataFrame:
        nearest = "muse-auditory" if approach == "subject-dependent" else "guess-the-number"
        subjects = first_sessions(load_real(dataset or nearest, quick))
        return experiment(approach, subjects, seed, quick)

    return {name: attempt(partial(on_real_data, name)) for name in APPROACHES}


def _classify(
    train: Trials, test: Trials, electrode: str, seed: int, bidirectional: bool = False
) -> dict[str, Any]:
    lstm = make_detector("rocco-lstm", seed=seed, channel=electrode, bidirectional=bidirectional)
    lstm.fit(train)
    found = lstm.detect(test.blind())
    prior_log_odds = np.log(train.y.sum() / (~train.y).sum())
    return {
        "electrode": electrode,
        "seed": seed,
        **measure(test, found),
        "accuracy_at_prior": np.mean((found.score + prior_log_odds > 0) == test.y),
        "n_subjects": 1 if test.subject is None else len(set(test.subject)),
        **sizes(train, test),
    }


def _column(results: Results, at_pz: Results) -> dict[str, Any]:
    """For each approach the means over electrodes, and then the figures at Pz."""
    column: dict[str, Any] = {}
    for name in APPROACHES:
        column |= {f"{name}: {METRICS[m]}": _mean(results[name], m) for m in METRICS}
        column |= {f"{name}: {METRICS[m]} at Pz": _mean(_pz(at_pz[name]), m) for m in AT_PZ}
    return column


def _pz(scores: pd.DataFrame | Skip) -> pd.DataFrame | Skip:
    if isinstance(scores, Skip):
        return scores
    rows = scores[scores.electrode.str.casefold() == PZ.casefold()]
    return rows if len(rows) else Skip("these recordings have no Pz")


def _mean(scores: pd.DataFrame | Skip, metric: str) -> Measured | Skip:
    if isinstance(scores, Skip):
        return scores
    by_seed = scores.groupby("seed")[metric].mean()
    spread = (by_seed.min(), by_seed.max()) if len(by_seed) > 1 else None
    return Measured(by_seed.mean(), _basis(scores), spread)


def _basis(scores: pd.DataFrame) -> Basis:
    """Every electrode sees the same trials, so they count once."""
    splits = scores[scores.electrode == scores.electrode.iloc[0]]
    n_seeds = scores.seed.nunique()
    who = counted(splits.n_subjects.sum() // n_seeds, "subject")
    who += f" for each of {n_seeds} seeds" * (n_seeds > 1)
    return basis_of(f"{who}, {counted(scores.electrode.nunique(), 'electrode')}", splits)


def _paper() -> dict[str, pd.DataFrame]:
    accuracy = pd.DataFrame(ELECTRODES, index=list(APPROACHES)[:2]).rename_axis(columns="electrode")
    return {
        name: (row / 100).reset_index(name="accuracy").assign(always_no_accuracy=ALWAYS_NO)
        for name, row in accuracy.iterrows()
    }


def _paper_column() -> dict[str, float]:
    column = {}
    for name, scores in _paper().items():
        column[f"{name}: accuracy"] = scores.accuracy.mean()
        column[f"{name}: {METRICS['always_no_accuracy']}"] = ALWAYS_NO
        column[f"{name}: accuracy at Pz"] = scores.set_index("electrode").accuracy[PZ]
    return column


def _merged(scores: pd.DataFrame, keys: list[str], metrics: Sequence[str]) -> pd.DataFrame:
    """The splits that share these keys, as one row."""
    how = dict.fromkeys([*metrics, *SIZES[:2]], "mean") | dict.fromkeys(SIZES[2:], "sum")
    merged = scores.groupby(keys, sort=False).agg(how).reset_index()
    return merged.round(dict.fromkeys(SIZES, 0)).astype(dict.fromkeys(SIZES, "Int64"))


def _electrodes(results: Mapping[str, Results]) -> pd.DataFrame:
    parts = [scores.assign(data="paper", approach=name) for name, scores in _paper().items()]
    parts += [
        _merged(scores, ["electrode"], list(METRICS)).assign(data=data, approach=name)
        for data, approaches in results.items()
        for name, scores in approaches.items()
        if not isinstance(scores, Skip)
    ]
    table = pd.concat(parts)[["approach", "data", "electrode", *METRICS, *SIZES]]
    return table.sort_values("approach", kind="stable")


def _caption(results: Mapping[str, Results], seed: int) -> str:
    bases = [
        f"- {data.capitalize()}, {name}: {_basis(scores).text}."
        for data, approaches in results.items()
        for name, scores in approaches.items()
        if not isinstance(scores, Skip)
    ]
    lead = f'Seed {seed}. Dashed: the accuracy of always "no", and the AUC of chance.\n'
    return "\n".join([lead, "- Paper: 2 subjects, 324 trials in all.", *bases])


def _figure(electrodes: pd.DataFrame) -> Figure:
    figure = new_figure(12, 6.5)
    panels = figure.subplots(len(APPROACHES), 2, sharex=True, sharey="col")
    colours = {"paper": GREY, "real": BLUE, "simulated": ORANGE}
    for (accuracy, auc), approach in zip(panels, APPROACHES, strict=True):
        for data, part in electrodes[electrodes.approach == approach].groupby("data"):
            names, colour = list(part.electrode), colours[data]
            accuracy.plot(names, part.accuracy, "o", color=colour, label=data)
            accuracy.axhline(part.always_no_accuracy.mean(), color=colour, ls="--", lw=1)
            auc.plot(names, part.auc, "o", color=colour)
        auc.axhline(0.5, color="black", ls="--", lw=1)
        for axes, label in ((accuracy, "accuracy"), (auc, "AUC")):
            axes.set(title=approach, ylabel=label)
            axes.tick_params(axis="x", rotation=90)
    legend = {line.get_label(): line for axes in panels[:, 0] for line in axes.lines}
    shown = [data for data in colours if data in legend]
    figure.legend([legend[data] for data in shown], shown, loc="outside lower center", ncols=3)
    return figure
