"""What a board ranks by, and how that is named and shown."""

import math
from typing import NamedTuple

from p300bench._report.words import rate, span


class Measure(NamedTuple):
    """A score of which more is better.

    Attributes:
        column: In `results.csv`.
        name: Within a sentence. `heading` stands above a column or beside an axis.
        key: Within a LaTeX label.
        chance: What guessing scores. `most` is what nothing can pass.
    """

    column: str
    name: str
    heading: str
    key: str
    digits: int
    chance: float
    most: float

    def text(self, value: float) -> str:
        return rate(value, self.digits)

    def span(self, low: float, high: float) -> str:
        return span(low, high, self.digits)


AUC = Measure("auc", "AUC", "AUC", "auc", 3, 0.5, 1.0)
NET_RATE = Measure("net_per_minute", "net rate", "Net a minute", "net", 2, 0.0, math.inf)
