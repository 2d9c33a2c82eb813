"""`speed`."""

from pathlib import Path
from typing import Any

import pandas as pd

from p300bench._model.errors import InputError
from p300bench._run.executors.messages import sending_by_value
from p300bench._run.request import resolve_detectors
from p300bench._run.reuse.digest import digest
from p300bench._speed.profile import GROWTH, profile
from p300bench._speed.stages import Size
from p300bench._system.files import write_text
from p300bench._system.terminal import progress

HARNESS = "harness"
GROWTH_COLUMNS = [f"x{GROWTH}_{axis}" for axis in ("trials", "channels", "samples")]
WHOLE_COLUMNS = ["peak_mb", "one_trial_median_ms", "one_trial_p99_ms"]
_LEAST_TRIALS = 40


def speed(
    detectors: Any = None, *, trials: int = 400, repeats: int = 2, out: str | Path = "results"
) -> pd.DataFrame:
    """Time each stage of the harness and of the detectors, and write `speed.csv` into `out`.

    The recording is generated: 8 channels at 250 Hz. Half of its `trials` train.

    Returns a row for each `part`, `phase` and `stage`: its time in `ms`, the factor by which that
    grows with four times the trials, channels or samples, and for a detector its process's peak
    memory and the median and 99th percentile of its time for one prepared trial.
    """
    if trials < _LEAST_TRIALS or repeats < 1:
        raise InputError(f"speed needs {_LEAST_TRIALS} trials or more, and one repeat or more")
    variants = resolve_detectors(detectors)
    modules: set[str] = set()
    digest(variants, modules)
    rows = []
    with sending_by_value(modules), progress("speed", 1 + len(variants)) as advance:
        for variant in (None, *variants):
            part = {"part": variant.name if variant else HARNESS}
            rows += [part | row for row in profile(variant, Size(trials), repeats)]
            advance()
    columns = ["part", "phase", "stage", "ms", *GROWTH_COLUMNS, *WHOLE_COLUMNS, "status", "reason"]
    table = pd.DataFrame(rows, columns=columns)
    write_text(Path(out).expanduser() / "speed.csv", table.to_csv(index=False))
    return table
