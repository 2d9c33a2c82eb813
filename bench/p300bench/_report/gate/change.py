"""What the gate finds, and the limits that it holds."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from p300bench._model.errors import InputError

TOLERANCE = 0.005  # half of the loss that must always be caught
RATE_TOLERANCE = 0.05  # one wrong selection in 40
SLOWDOWN = 1.25  # between unchanged and 1.5 times as long


@dataclass(frozen=True)
class Limits:
    """See `p300bench.compare`."""

    tolerance: float
    slowdown: float
    speed: str
    rate_tolerance: float = RATE_TOLERANCE

    def __post_init__(self) -> None:
        if not 0 <= self.tolerance < 1:
            raise InputError(f"the tolerance must be from 0 to below 1, not {self.tolerance}")
        if not 0 <= self.rate_tolerance < 1:
            raise InputError(
                "the rate tolerance must be a share from 0 to below 1, such as 0.05 for 5%, "
                f"not {self.rate_tolerance}"
            )
        if not 1 < self.slowdown < math.inf:
            raise InputError(f"the slowdown must be a factor above 1, not {self.slowdown}")
        if self.speed not in ("gate", "report"):
            raise InputError(f"speed must be 'gate' or 'report', not {self.speed!r}")


class Change(NamedTuple):
    """One row of the comparison.

    Attributes:
        measure: `status`, `auc`, `balanced_accuracy`, `net_per_minute`, or the CPU time of
            `prepare`, `fit` or `detect`.
        stage: Of a time; empty for the whole phase.
        change: New less base for a score, and new over base for a time.
        regression: It fails the gate.
    """

    detector: str
    dataset: str
    protocol: str
    measure: str
    stage: str = ""
    base: float = math.nan
    new: float = math.nan
    change: float = math.nan
    verdict: str = "same"
    regression: bool = False
    detail: str = ""
