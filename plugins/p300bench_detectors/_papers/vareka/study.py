"""Vařeka and Mautner: a tenth of every subject's epochs trains one map, and the rest is tested."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from p300bench import Dataset, Detections, Skip, Trials, measure
from p300bench_detectors._papers.vareka import VarekaSom
from p300bench_detectors._papers.vareka.stages import cross_correlation, normalise
from p300bench_detectors._papers.vareka.study_figures import map_figure
from p300bench_detectors._shared.arrays import Bools
from p300bench_detectors._shared.channels import reject_artefacts
from p300bench_detectors._shared.studies.data import (
    Loaded,
    by_subject,
    load_real,
    load_simulated,
    pool,
)
from p300bench_detectors._shared.studies.report import (
    Report,
    attempt,
    main_table,
    name_of,
    side_by_side,
)

_TRAINING_SHARE = 0.1
_N_DRAWS = 10
_REAL = ("led-104", "led-epochs", "guess-the-number")  # the nearest first
_TABLE_1 = {"86": 0.714, "93": 0.710, "94": 0.751, "98": 0.706, "99": 0.716, "100": 0.732}
_ALWAYS_NO = 75 / 95
_PAPER = {
    "accuracy, mean of subjects": float(np.mean(list(_TABLE_1.values()))),
    "accuracy, lowest subject": min(_TABLE_1.values()),
    "accuracy, highest subject": max(_TABLE_1.values()),
    'always-"no" accuracy, mean of subjects': _ALWAYS_NO,
    "subjects": len(_TABLE_1),
}
_REMARKS = {
    "accuracy, mean of subjects": "It follows the share of targets and of tagged units, and the "
    "paper does not give the scales behind its threshold. With equal classes, as in led-epochs, "
    "it cannot be compared with the paper's.",
    "training epochs": "Before rejection, which always leaves ten, or all if there are fewer.",
    'always-"no" accuracy, mean of subjects': "The paper's is at its nominal 75:20.",
    "AUC, pooled": "Of test epochs within 45 µV, as are the rows above and the next three.",
    "AUC, pooled, without the map": "The epoch's own correlation with the Gaussian: what there is "
    "to find in this channel.",
    "AUC, pooled, no test epoch rejected": "As a benchmark run would score it.",
}


@dataclass(frozen=True)
class _Result:
    """Means over the draws of training epochs, and the first draw's detector and test epochs."""

    figures: dict[str, Any]
    subjects: pd.DataFrame
    detector: VarekaSom
    test: Trials


def run(out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    n_draws = 1 if quick else _N_DRAWS

    def on_real(source: str | Dataset) -> _Result:
        return _experiment(load_real(source, quick), seed, n_draws)

    real = {name_of(s): attempt(partial(on_real, s)) for s in ([dataset] if dataset else _REAL)}
    simulated = _experiment(load_simulated("sim-led", seed, quick), seed, n_draws)
    present = {name: result for name, result in real.items() if isinstance(result, _Result)}
    absent = [_reason(name, why) for name, why in real.items() if isinstance(why, Skip)]
    results = present | {"sim-led (simulated)": simulated}
    nearest = next(iter(present), "none")

    report = Report(out, "Vařeka and Mautner: matching pursuit and a SOM", quick)
    report.text(
        f"Real: {nearest}, the nearest that is present; any others are under 'Every dataset'. "
        f"Simulated: sim-led. Means over {n_draws} draws of the training epochs, from seed {seed}.",
        *(f"No real data from {reason}" for reason in absent),
    )
    if not dataset:
        report.text(
            "**Adapted.** led-104 is one subject of the paper's experiment. led-epochs pools four "
            "without ids, in equal classes, with 24 ms of baseline. guess-the-number is another "
            "oddball task, in children. Amplitudes are judged after filtering."
        )
    real_column = present[nearest].figures if present else Skip(" ".join(absent))
    table = report.summary(main_table(_PAPER, real_column, simulated.figures, _REMARKS))
    columns = {name: result.figures for name, result in results.items()}
    report.table("datasets", side_by_side(columns, "measure"), "Every dataset")
    report.table("subjects", _subject_table(results), "Accuracy by subject")
    report.text("A subject with no test epoch within the amplitude limit has no row.")
    for number, (name, result) in enumerate(results.items(), start=1):
        figure = map_figure(result.detector, result.test, name)
        report.figure(f"map_{number}", figure, f"The map of the first draw on {name}.")
    return table


def _experiment(loaded: Loaded, seed: int, n_draws: int) -> _Result:
    subjects = by_subject(loaded, VarekaSom().recipe)
    trials = pool(subjects.values())
    subject = np.repeat(list(subjects), [len(part) for part in subjects.values()])
    rng = np.random.default_rng(seed)
    pooled, rows, maps = [], [], []
    for _ in range(n_draws):
        trains = np.concatenate([_draw(part.y, rng) for part in subjects.values()])
        detector = VarekaSom(seed=seed)
        detector.fit(trials.take(trains))
        signal = trials.data[:, detector.channel_]
        clean = reject_artefacts(signal, detector.reject_uv, microvolts=trials.microvolts, least=0)
        tested = clean & ~trains
        if len(np.unique(trials.y[tested])) < 2:
            raise Skip(
                f"the test epochs within {detector.reject_uv:g} µV do not hold both classes."
            )
        pooled.append(_pooled(detector, trials, trains, clean))
        rows += [
            {"subject": name, **_score(detector, trials.take(tested & (subject == name)))}
            for name in dict.fromkeys(subject[tested])
        ]
        maps.append((detector, tested))
    draws = pd.DataFrame(rows).groupby("subject", sort=False)
    table = draws[["accuracy", "always_no_accuracy", "sensitivity", "specificity", "auc"]].mean()
    table["accuracy_sd_of_draws"] = draws["accuracy"].std()
    figures = {
        "accuracy, mean of subjects": table["accuracy"].mean(),
        "accuracy, lowest subject": table["accuracy"].min(),
        "accuracy, highest subject": table["accuracy"].max(),
        'always-"no" accuracy, mean of subjects': table["always_no_accuracy"].mean(),
        "subjects": len(table),
        **pd.DataFrame(pooled).mean(),
        "training epochs": int(trains.sum()),
        "test targets": round(np.mean([trials.y[tested].sum() for _, tested in maps])),
    }
    return _Result(figures, table.reset_index(), maps[0][0], trials.take(maps[0][1]))


def _draw(labels: Bools, rng: np.random.Generator) -> Bools:
    """A tenth of the targets and a tenth of the non-targets, and at least one of each."""
    trains = np.zeros(len(labels), dtype=bool)
    for rows in (np.flatnonzero(labels), np.flatnonzero(~labels)):
        trains[rng.permutation(rows)[: max(1, round(_TRAINING_SHARE * len(rows)))]] = True
    return trains


def _score(detector: VarekaSom, trials: Trials) -> dict[str, float]:
    return measure(trials, detector.detect(trials.blind()))


def _pooled(detector: VarekaSom, trials: Trials, trains: Bools, clean: Bools) -> dict[str, float]:
    test = trials.take(clean & ~trains)
    metrics = _score(detector, test)
    epochs = normalise(test.data[:, detector.channel_])
    direct = cross_correlation(epochs, test.times_s, detector.latency_s, detector.p300_scale_s)
    return {
        "AUC, pooled": metrics["auc"],
        "sensitivity, pooled": metrics["sensitivity"],
        "specificity, pooled": metrics["specificity"],
        "AUC, pooled, without the map": measure(test, Detections(direct, direct > 0))["auc"],
        "AUC, pooled, no test epoch rejected": _score(detector, trials.take(~trains))["auc"],
        "share of epochs rejected": float(np.mean(~clean)),
        "share of units tagged": float(np.mean(detector.correlation_ > detector.threshold)),
    }


def _reason(name: str, why: Skip) -> str:
    return f"{name}: " + str(why).removeprefix(f"{name}: ")


def _subject_table(results: dict[str, _Result]) -> pd.DataFrame:
    paper = pd.DataFrame({"subject": list(_TABLE_1), "accuracy": list(_TABLE_1.values())})
    tables = {name: result.subjects for name, result in results.items()}
    joined = pd.concat({"paper": paper.assign(always_no_accuracy=_ALWAYS_NO)} | tables)
    return joined.droplevel(1).reset_index(names="data")
