"""Vařeka and Mautner: a tenth of every subject's epochs trains one map, and the rest is tested."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from p300bench import Dataset, Skip
from p300bench_detectors._papers.vareka.study_experiment import (
    MIN_TEST_TARGETS,
    MIN_TRAINING_EPOCHS,
    Result,
    basis,
    experiment,
)
from p300bench_detectors._papers.vareka.study_figures import map_figure
from p300bench_detectors._shared.studies.data import load_real, load_simulated
from p300bench_detectors._shared.studies.report import (
    Basis,
    Measured,
    Report,
    attempt,
    main_table,
    name_of,
    side_by_side,
)

_N_DRAWS = 10
_N_SEEDS, _N_DRAWS_A_SEED = 5, 2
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
    "training epochs": "Before rejection.",
    "clean training epochs": "Within 45 µV. If fewer than ten are, the ten quietest train.",
    'always-"no" accuracy, mean of subjects': "The paper's is at its nominal 75:20.",
    "AUC, pooled": "Of test epochs within 45 µV, as are the rows above and the next four.",
    "AUC, pooled, without the map": "The epoch's own correlation with the Gaussian: what there is "
    "to find in this channel.",
    "AUC, pooled, labelled units": "The same map, tagged by the classes of the training epochs.",
    "AUC, pooled, no test epoch rejected": "As a benchmark run would score it.",
}


def run(out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    n_draws, n_draws_a_seed = (1, 1) if quick else (_N_DRAWS, _N_DRAWS_A_SEED)
    seeds = range(seed, seed + (2 if quick else _N_SEEDS))

    def on_real(source: str | Dataset) -> Result:
        return experiment(load_real(source, quick), seed, n_draws)

    real = {name_of(s): attempt(partial(on_real, s)) for s in ([dataset] if dataset else _REAL)}
    runs = [experiment(load_simulated("sim-led", s, quick), s, n_draws_a_seed) for s in seeds]
    spread = _over_seeds(runs)
    simulated = replace(runs[0], figures={name: one.value for name, one in spread.items()})
    present = {name: result for name, result in real.items() if isinstance(result, Result)}
    absent = [_reason(name, why) for name, why in real.items() if isinstance(why, Skip)]
    results = present | {"sim-led (simulated)": simulated}
    nearest = next(iter(present), "none")

    report = Report(out, "Vařeka and Mautner: matching pursuit and a SOM", quick)
    report.text(
        f"Real: {nearest}, the nearest that is present; any others are under 'Every dataset'. "
        f"Real figures are means over {n_draws} draws of the training epochs. Simulated figures "
        f"are means over seeds {seeds[0]} to {seeds[-1]} of sim-led, with {n_draws_a_seed} draws "
        "each. Counts are those of one draw, on average.",
        f"A figure is set against the paper's only if it rests on {MIN_TRAINING_EPOCHS} clean "
        f"training epochs, which give one feature for each unit, and {MIN_TEST_TARGETS} test "
        "targets. A single subject's figure needs that many targets of its own.",
        *(f"No real data from {reason}" for reason in absent),
    )
    if not dataset:
        report.text(
            "**Adapted.** led-104 is one subject of the paper's experiment. led-epochs pools four "
            "without ids, in equal classes, with 24 ms of baseline. guess-the-number is another "
            "oddball task, in children. Amplitudes are judged after filtering."
        )
    real_column = _real_column(present[nearest]) if present else Skip(" ".join(absent))
    table = main_table(
        _PAPER,
        real_column,
        spread,
        _REMARKS,
        real_basis=basis(present[nearest].figures) if present else None,
        simulated_basis=basis(simulated.figures),
    )
    report.summary(table)
    columns = {
        name: one.figures | {"enough to compare": "yes" if basis(one.figures).enough else "no"}
        for name, one in results.items()
    }
    report.table("datasets", side_by_side(columns, "measure"), "Every dataset")
    report.table("subjects", _subject_table(results), "Accuracy by subject")
    report.text(
        "A subject with no test epoch within the amplitude limit has no row. "
        f"The simulated subjects and map are those of seed {seed}."
    )
    for number, (name, result) in enumerate(results.items(), start=1):
        figure = map_figure(result.detector, result.test, name)
        report.figure(f"map_{number}", figure, _caption(name, result))
    return table


def _real_column(result: Result) -> dict[str, Any]:
    own = _single_subjects([result])
    return {name: Measured(value, own.get(name)) for name, value in result.figures.items()}


def _over_seeds(runs: list[Result]) -> dict[str, Measured]:
    own = _single_subjects(runs)
    return {
        str(name): Measured(round(values.mean()))
        if pd.api.types.is_integer_dtype(values)
        else Measured(values.mean(), own.get(str(name)), (values.min(), values.max()))
        for name, values in pd.DataFrame([one.figures for one in runs]).items()
    }


def _single_subjects(runs: list[Result]) -> dict[str, Basis]:
    """What the lowest and the highest accuracy rest on: one subject of each run."""
    bases = {}
    for end, pick in (("lowest", np.argmin), ("highest", np.argmax)):
        rows = [one.subjects.iloc[int(pick(one.subjects["accuracy"]))] for one in runs]
        own = {
            "test epochs": min(row["test_epochs"] for row in rows),
            "test targets": min(row["test_targets"] for row in rows),
        }
        bases[f"accuracy, {end} subject"] = basis(runs[0].figures | own)
    return bases


def _caption(name: str, result: Result) -> str:
    return (
        f"The map of the first draw on {name}, from {result.figures['training epochs']} training "
        f"epochs before rejection, with {result.test.y.sum()} targets in {len(result.test)} test "
        "epochs. The green band is the P300's interval."
    )


def _reason(name: str, why: Skip) -> str:
    return f"{name}: " + str(why).removeprefix(f"{name}: ")


def _subject_table(results: dict[str, Result]) -> pd.DataFrame:
    paper = pd.DataFrame({"subject": list(_TABLE_1), "accuracy": list(_TABLE_1.values())})
    tables = {name: result.subjects for name, result in results.items()}
    joined = pd.concat({"paper": paper.assign(always_no_accuracy=_ALWAYS_NO)} | tables)
    return joined.droplevel(1).reset_index(names="data")
