"""The paper's experiment on one dataset, and what its figures rest on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from p300bench import Detections, Skip, Trials, measure
from p300bench_detectors._papers.vareka import VarekaSom
from p300bench_detectors._papers.vareka.stages import (
    cross_correlation,
    label_units,
    normalise,
    within,
)
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.channels import reject_artefacts
from p300bench_detectors._shared.studies.data import Loaded, by_subject, pool
from p300bench_detectors._shared.studies.report import Basis

TRAINING_SHARE = 0.1
MIN_TRAINING_EPOCHS = 72  # at five features each, one for every unit of the map
MIN_TEST_TARGETS = 30


@dataclass(frozen=True)
class Result:
    """Means over the draws of training epochs, and the first draw's detector and test epochs."""

    figures: dict[str, Any]
    subjects: pd.DataFrame
    detector: VarekaSom
    test: Trials


def experiment(loaded: Loaded, seed: int, n_draws: int) -> Result:
    subjects = by_subject(loaded, VarekaSom().recipe)
    trials = pool(subjects.values())
    subject = np.repeat(list(subjects), [len(part) for part in subjects.values()])
    rng = np.random.default_rng(seed)
    pooled, rows, counts, maps = [], [], [], []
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
        pooled.append(_pooled(detector, trials, trains, clean) | _tags(detector, trials.times_s))
        rows += [
            {"subject": name, **_of_subject(detector, trials.take(tested & (subject == name)))}
            for name in dict.fromkeys(subject[tested])
        ]
        counts.append(_counts(trials.y, trains, clean))
        maps.append((detector, tested))
    table = _by_subject(pd.DataFrame(rows))
    figures = {
        "accuracy, mean of subjects": table["accuracy"].mean(),
        "accuracy, lowest subject": table["accuracy"].min(),
        "accuracy, highest subject": table["accuracy"].max(),
        'always-"no" accuracy, mean of subjects': table["always_no_accuracy"].mean(),
        "subjects": len(table),
        **pd.DataFrame(pooled).mean(),
        **{name: round(mean) for name, mean in pd.DataFrame(counts).mean().items()},
    }
    return Result(figures, table, maps[0][0], trials.take(maps[0][1]))


def basis(figures: dict[str, Any]) -> Basis:
    clean, targets = figures["clean training epochs"], figures["test targets"]
    return Basis(
        f"{clean} clean of {figures['training epochs']} training epochs; "
        f"{targets} targets in {figures['test epochs']} test epochs",
        enough=clean >= MIN_TRAINING_EPOCHS and targets >= MIN_TEST_TARGETS,
    )


def _draw(labels: Bools, rng: np.random.Generator) -> Bools:
    """A tenth of the targets and a tenth of the non-targets, and at least one of each."""
    trains = np.zeros(len(labels), dtype=bool)
    for rows in (np.flatnonzero(labels), np.flatnonzero(~labels)):
        trains[rng.permutation(rows)[: max(1, round(TRAINING_SHARE * len(rows)))]] = True
    return trains


def _counts(labels: Bools, trains: Bools, clean: Bools) -> dict[str, int]:
    return {
        "training epochs": int(trains.sum()),
        "clean training epochs": int((clean & trains).sum()),
        "test epochs": int((clean & ~trains).sum()),
        "test targets": int(labels[clean & ~trains].sum()),
    }


def _score(detector: VarekaSom, trials: Trials) -> dict[str, float]:
    return measure(trials, detector.detect(trials.blind()))


def _of_subject(detector: VarekaSom, test: Trials) -> dict[str, float]:
    return _score(detector, test) | {"test_epochs": len(test), "test_targets": int(test.y.sum())}


def _by_subject(rows: pd.DataFrame) -> pd.DataFrame:
    draws = rows.groupby("subject", sort=False)
    table = draws[["accuracy", "always_no_accuracy", "sensitivity", "specificity", "auc"]].mean()
    table["accuracy_sd_of_draws"] = draws["accuracy"].std()
    counts = draws[["test_epochs", "test_targets"]].mean().round().astype("Int64")
    return table.join(counts).reset_index()


def _pooled(detector: VarekaSom, trials: Trials, trains: Bools, clean: Bools) -> dict[str, float]:
    test = trials.take(clean & ~trains)
    metrics = _score(detector, test)
    epochs = normalise(test.data[:, detector.channel_])
    direct = cross_correlation(epochs, test.times_s, detector.latency_s, detector.p300_scale_s)
    units = label_units(detector.som_, trials.data[trains, detector.channel_], trials.y[trains])
    labelled = units[detector.som_.winners(epochs)]
    return {
        "AUC, pooled": metrics["auc"],
        "sensitivity, pooled": metrics["sensitivity"],
        "specificity, pooled": metrics["specificity"],
        "AUC, pooled, without the map": measure(test, Detections(direct, direct > 0))["auc"],
        "AUC, pooled, labelled units": measure(test, Detections(labelled, labelled > 0))["auc"],
        "AUC, pooled, no test epoch rejected": _score(detector, trials.take(~trains))["auc"],
        "share of epochs rejected": float(np.mean(~clean)),
    }


def _tags(detector: VarekaSom, times_s: Floats) -> dict[str, float]:
    # A peak is the whole epoch's largest weight, so no small wiggle can pass for one.
    peaks = detector.som_.codebook[detector.tagged_].argmax(axis=1)
    inside = within(times_s, detector.latency_s)[peaks]
    return {
        "share of units tagged": float(detector.tagged_.mean()),
        "share of tagged units that peak at 250-450 ms": inside.mean() if len(peaks) else np.nan,
    }
