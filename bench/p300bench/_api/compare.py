"""`compare`."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from p300bench._report.gate.change import RATE_TOLERANCE, SLOWDOWN, TOLERANCE, Change, Limits
from p300bench._report.gate.comparison import changes_between


def compare(
    base: str | Path,
    new: str | Path,
    *,
    tolerance: float = TOLERANCE,
    slowdown: float = SLOWDOWN,
    speed: str = "gate",
    match: str | Sequence[str] | Mapping[str, str] | None = None,
    rate_tolerance: float = RATE_TOLERANCE,
) -> pd.DataFrame:
    """What changed between the latest runs of two results folders. Nothing refits.

    The gate fails if `table["regression"].any()`. Runs on different data or splits, and a missing
    or empty baseline, raise `InputError`.

    Args:
        tolerance: The loss of mean AUC or balanced accuracy on a dataset that still passes.
        slowdown: The factor on the CPU time of a phase or stage that still passes.
        speed: "gate", or "report" to compare speed without counting it as a regression.
        match: `{OLD: NEW}`, or one or more texts "OLD=NEW". The new run's detector NEW is held
            against the baseline's OLD. The two folders may be the same.
        rate_tolerance: The share of a replay's net selections a minute whose loss still passes.
    """
    limits = Limits(tolerance, slowdown, speed, rate_tolerance)
    changes, _ = changes_between(Path(base), Path(new), limits, match or ())
    return pd.DataFrame(changes, columns=Change._fields)
