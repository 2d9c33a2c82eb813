"""Random answers: the floor that every other detector has to clear."""

import hashlib
from dataclasses import dataclass

import numpy as np

from p300bench import Detections, Trials


@dataclass(kw_only=True)
class Chance:
    """Says yes to half of the trials.

    The score is a hash of the trial and the seed, so it is the same alone as in a batch.
    """

    seed: int = 0

    def fit(self, trials: Trials) -> None:
        """There is nothing to learn."""

    def detect(self, trials: Trials) -> Detections:
        # Hashing only the ups and downs hides the last bits, which differ between machines.
        rising = np.packbits(np.diff(trials.data, axis=-1) > 0, axis=-1)
        salt = str(self.seed).encode()
        hashes = [hashlib.blake2b(salt + row.tobytes(), digest_size=6).digest() for row in rising]
        score = np.array([int.from_bytes(value) for value in hashes]) / 2**48
        return Detections(score, score > 0.5)
