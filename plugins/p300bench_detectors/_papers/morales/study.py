"""Morales et al.: two thirds of the children train, and the others are tested."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from p300bench import Dataset, Skip, measure, open_dataset
from p300bench_detectors._papers.morales import MoralesSom
from p300bench_detectors._papers.morales.study_basis import RULE, basis_of, both
from p300bench_detectors._papers.morales.study_paper import CONFUSION, LOSSES, PAPER, REMARKS
from p300bench_detectors._papers.morales.study_stages import losses, stage_figures
from p300bench_detectors._shared.studies.data import (
    Loaded,
    by_subject,
    load_real,
    load_simulated,
    pool,
)
from p300bench_detectors._shared.studies.report import (
    TOO_LITTLE,
    Basis,
    Measured,
    Report,
    attempt,
    main_table,
    name_of,
    new_figure,
    side_by_side,
)

_TRAINING_SHARE = 18 / 27
_NO_MARKS = Skip("no wave's start and end are marked.")


@dataclass(frozen=True)
class _Result:
    detector: MoralesSom
    figures: dict[str, Any]
    confusion: list[dict[str, Any]]
    losses: dict[str, int]
    training: Basis


def run(out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    source = dataset or "guess-the-number"
    hybrid_set = open_dataset("hybrid-gonogo", size="small" if quick else "paper", seed=seed)
    real = attempt(lambda: _experiment(load_real(source, quick), seed))
    simulated = _experiment(load_simulated("sim-gonogo", seed, quick), seed)
    hybrid = (
        Skip("it is not run beside a dataset of your own, which spares a large download.")
        if dataset
        else attempt(lambda: _experiment(load_real(hybrid_set, quick), seed))
    )
    named = {"real": real, "simulated": simulated, "hybrid": hybrid}
    results = {name: result for name, result in named.items() if isinstance(result, _Result)}

    report = Report(out, "Morales et al.: candidate waves and a SOM", quick)
    report.text(f"Real: {name_of(source)}. Simulated: sim-gonogo. Seed: {seed}.", RULE)
    if isinstance(real, _Result) and real.detector.adapted_:
        report.text(_adaptation(real.detector))
    real_column, real_basis = (
        (real, None) if isinstance(real, Skip) else (real.figures, real.training)
    )
    bases = {"real_basis": real_basis, "simulated_basis": simulated.training}
    table = report.summary(main_table(PAPER, real_column, simulated.figures, REMARKS, **bases))
    _report_hybrid(report, hybrid)
    rows = [{"data": name, **row} for name, result in results.items() for row in result.confusion]
    report.table("confusion", pd.DataFrame(CONFUSION + rows, dtype=object), "Confusion matrices")
    report.text(
        "FP1 is a wave found in an unmarked trial, and FP2 one that coincides with its trial's "
        "mark by less than 90%. Without marks, any detection in a target trial is a TP."
    )
    lost = {"paper": LOSSES} | {name: r.losses for name, r in results.items() if r.losses}
    report.table(
        "losses", side_by_side(lost, "outcome"), "What became of the marked training trials"
    )
    report.figure(
        "class_maps",
        _class_maps(results),
        "Each neuron's share of the training examples of either class, darker for more, and the "
        "class that it got. "
        + " ".join(f"{name.capitalize()}: {r.training.text}." for name, r in results.items()),
    )
    return table


def _experiment(loaded: Loaded, seed: int) -> _Result:
    detector = MoralesSom(seed=seed)
    subjects = list(by_subject(loaded, detector.recipe).values())
    if len(subjects) < 2:
        raise Skip("some subjects must train and others be tested, and there is only one.")
    trials = pool(subjects)
    trains = np.random.default_rng(seed).permutation(len(subjects)) < round(
        _TRAINING_SHARE * len(subjects)
    )
    in_training = np.repeat(trains, [len(part) for part in subjects])
    train, test = trials.take(in_training), trials.take(~in_training)
    detector.fit(train)
    figures = stage_figures(detector, train)
    lost = losses(detector, train)
    figures["share of marks with a matching candidate"] = (
        lost["mark matched by a basic candidate"] / lost["marked"] if lost else _NO_MARKS
    )
    training = basis_of("training", train, int(trains.sum()))
    tested = both(basis_of("test", test, int((~trains).sum())), training)
    figures["training subjects"] = int(trains.sum())
    figures["test subjects"] = Measured(int((~trains).sum()), tested)
    confusion = []
    for name, part, basis in (("training", train, training), ("test", test, tested)):
        metrics = measure(part, detector.detect(part.blind()))
        for rate, value in _rates(name, metrics, detector.adapted_).items():
            figures[rate] = value if isinstance(value, Skip) else Measured(value, basis)
        confusion.append({"set": name, **_confusion(metrics, detector.adapted_)})
    return _Result(detector, figures, confusion, lost, training)


def _rates(name: str, metrics: dict[str, float], adapted: bool) -> dict[str, Any]:
    rates: dict[str, Any] = {f'{name} always-"no" accuracy': metrics["always_no_accuracy"]}
    for rate in ("sensitivity", "specificity", "accuracy"):
        rates[f"{name} {rate}, timed"] = _NO_MARKS if adapted else metrics[f"interval_{rate}"]
        rates[f"{name} {rate}, by trial"] = metrics[rate]
    hit = _NO_MARKS if adapted else metrics["interval_tp"] / max(metrics["n_targets"], 1)
    rates[f"{name} share of marks hit"] = hit
    return rates | {f"{name} AUC": metrics["auc"], f"{name} targets": metrics["n_targets"]}


def _confusion(metrics: dict[str, float], adapted: bool) -> dict[str, Any]:
    if adapted:
        targets, others = metrics["n_targets"], metrics["n_nontargets"]
        tp = round(metrics["sensitivity"] * targets) if targets else 0
        tn = round(metrics["specificity"] * others) if others else 0
        return {"TP": tp, "FN": targets - tp, "FP": others - tn, "TN": tn}
    cells = {key: metrics[f"interval_{key.lower()}"] for key in ("TP", "FN", "FP1", "FP2", "TN")}
    return cells | {"FP": cells["FP1"] + cells["FP2"]}


def _adaptation(detector: MoralesSom) -> str:
    start, end, frequency = (f"{low:.3g} to {high:.3g}" for low, high in detector.ranges_)
    return (
        "**The real column is adapted.** These recordings have no marks, so the largest candidates "
        "of each trial stand for it, and a trial counts as correct if its stimulus is "
        "recognised: another task than finding the waves that an expert could see. The ranges "
        f"were widened on the training trials, to a start of {start} s, an end of {end} s and "
        f"{frequency} Hz, and each example counts for its neuron's neighbours too."
    )


def _report_hybrid(report: Report, hybrid: _Result | Skip) -> None:
    heading = "hybrid-gonogo: simulated waves in children's real EEG"
    if isinstance(hybrid, Skip):
        report.text(f"## {heading}", f"No real data: {hybrid}")
        return
    table = main_table(PAPER, {}, hybrid.figures, simulated_basis=hybrid.training)
    table.loc[table["simulated_basis"].str.startswith(TOO_LITTLE), "paper"] = None
    names = {"simulated": "hybrid", "simulated_basis": "hybrid_basis"}
    report.table("hybrid", table[["measure", "paper", *names]].rename(columns=names), heading)


def _class_maps(results: dict[str, _Result]) -> Figure:
    figure = new_figure(7.5, 2.6 * len(results))
    rows = figure.subplots(len(results), 3, squeeze=False)
    for row, (name, result) in zip(rows, results.items(), strict=True):
        fitted = result.detector.classifier_
        maps = {
            "P3 examples": (fitted.p3_share, "Oranges"),
            "noP3 examples": (fitted.nop3_share, "Blues"),
            f"{np.sum(fitted.margin > 0)} neurons of class P3": (fitted.margin > 0, "Greys"),
        }
        for axes, (title, (values, colours)) in zip(row, maps.items(), strict=True):
            axes.imshow(values.reshape(result.detector.map_shape), cmap=colours, vmin=0)
            axes.set(title=title, xticks=[], yticks=[])
        row[0].set_ylabel(f"{name}\n{result.figures['training targets'].value} training targets")
    return figure
