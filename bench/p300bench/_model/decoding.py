"""What a speller's decoder is given, and what it answers."""

import typing
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300bench._model.arrays import Bools, Floats, Ints, coerce
from p300bench._model.errors import InputError
from p300bench._model.trials import Trials


@dataclass(frozen=True, eq=False)
class Flashes:
    """Flashes of one session, in time order.

    Attributes:
        trials: One for each flash. Only those of a calibration have labels, and `own`.
        onset_s: On the session's clock.
        lit: (flashes, symbols), True for the symbols that a flash lit.
        selection: In a calibration, a number for each flash's selection.
    """

    trials: Trials
    onset_s: Floats
    lit: Bools
    selection: Ints | None = None

    def __post_init__(self) -> None:
        n = len(self.trials)
        if np.ndim(self.lit) != 2:
            raise InputError("Flashes.lit needs a row for each flash and a column a symbol")
        coerce(self, "onset_s", np.float64, (n,))
        coerce(self, "lit", bool, (n, np.shape(self.lit)[1]))
        coerce(self, "selection", np.int64, (n,))

    def __len__(self) -> int:
        return len(self.trials)

    def take(self, rows: Ints | Bools | slice) -> "Flashes":
        """The flashes of these rows."""
        selection = None if self.selection is None else self.selection[rows]
        return Flashes(self.trials.take(rows), self.onset_s[rows], self.lit[rows], selection)


class Decoder(typing.Protocol):
    """Anything with these three methods. A new one is made for each session.

    Its `recipe`, parameters and `seed` work as a `Detector`'s. It may keep all that it has seen.
    """

    def fit(self, calibration: Sequence[Flashes]) -> object:
        """Start anew from labelled flashes, a session each: other people's, then the user's own.

        There may be none. Raise `Skip` if that is too little.
        """

    def decode(self, flashes: Flashes) -> Floats:
        """Take one more round. Return each symbol's probability, given the selection so far."""

    def finish(self) -> object:
        """The selection has ended, and the pause before the next is the time to learn."""


def is_decoder(candidate: object) -> bool:
    return all(hasattr(candidate, method) for method in ("fit", "decode", "finish"))
