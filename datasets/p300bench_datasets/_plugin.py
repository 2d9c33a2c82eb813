"""Register the built-in datasets and suites."""

from collections.abc import Iterable
from pathlib import Path

from p300bench import Dataset, hookimpl
from p300bench_datasets._real import (
    akimpech,
    bci2000_sample,
    gtec,
    guess_the_number,
    guger,
    led,
    muse,
    robot_panel,
    wadsworth,
)
from p300bench_datasets._simulated import DATASETS as SIMULATED

REAL = (
    akimpech.DATASET,
    gtec.DATASET,
    bci2000_sample.DATASET,
    guger.DATASET,
    wadsworth.DATASET,
    robot_panel.DATASET,
    guess_the_number.DATASET,
    *led.DATASETS,
    *muse.DATASETS,
)


@hookimpl
def p300bench_datasets() -> Iterable[Dataset]:
    return (*REAL, *SIMULATED)


@hookimpl
def p300bench_suites() -> Iterable[Path]:
    return sorted(Path(__file__).with_name("suites").glob("*.toml"))
