"""Each check fails for the fault that it is there to find, and for no other."""

import numpy as np
import pytest

import p300bench
from p300bench import Detections
from probes import Mean


class Shifted(Mean):
    shift = 0.0

    def detect(self, trials):
        score = self.change(super().detect(trials).score, trials) + self.shift
        return Detections(score, score > 5)

    def change(self, score, trials):
        return score


class Short(Shifted):
    def change(self, score, trials):
        return score[1:]


class Undefined(Shifted):
    shift = np.nan


class Unseeded(Shifted):
    def fit(self, trials):
        self.shift = np.random.default_rng().random()


class Centred(Shifted):
    def change(self, score, trials):
        return score - score.mean()


class Scribbles(Shifted):
    def fit(self, trials):
        trials.data[0] *= 2


class Remembers(Shifted):
    def fit(self, trials):
        self.shift += 1


class Divides(Shifted):
    def change(self, score, trials):
        with np.errstate(all="ignore"):
            return score / trials.data[:, 0].std(axis=1)


class Backwards(Shifted):
    def change(self, score, trials):
        return -score


@pytest.mark.parametrize(
    ("detector", "failed"),
    [
        (Shifted, []),
        (Short, ["shapes"]),
        (Undefined, ["finite scores"]),
        (Unseeded, ["same seed, same result", "refitting"]),
        (Centred, ["same alone as in a batch"]),
        (Scribbles, ["input left unchanged"]),
        (Remembers, ["refitting"]),
        (Divides, ["flat channels"]),
        (Backwards, ["above chance"]),
    ],
)
def test_a_fault_fails_its_check_with_advice(detector, failed):
    rows = p300bench.check(detector).query("status == 'failed'")
    assert list(rows["check"]) == failed
    assert all(rows["advice"])


def test_the_pytest_form_raises_with_the_advice():
    with pytest.raises(AssertionError, match=r"(?s)above chance.*the sign is right"):
        p300bench.assert_detector(Backwards)
