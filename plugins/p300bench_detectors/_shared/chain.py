"""Two fitted steps as one scorer. Unlike a closure, it can be inspected and pickled."""

from collections.abc import Callable
from dataclasses import dataclass

from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.threshold import Scorer


@dataclass(frozen=True, eq=False)
class Chain:
    """Transform the trials, then score the result."""

    transform: Callable[[Floats], Floats]
    score: Scorer

    def __call__(self, x: Floats) -> Floats:
        return self.score(self.transform(x))
