import numpy as np
import pytest

from p300bench import Detections, Events, InputError, Recipe, Recording, note, stage
from p300bench._model import tracing

TWO = Events([0, 1], [0.1, 0.2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Events([1, 2]), r"True and False.*\[1, 2\]"),
        (lambda: Events([-1, 1]), "True and False"),
        (lambda: Events(["a", "b"]), "must hold numbers"),
        (lambda: Events([0, 1], [2.0, 1.0]), "never decrease"),
        (lambda: Events([0, 1], run=[1]), r"run has the shape \(1,\)"),
        (lambda: Events([0, 1], conditions={"day": [1, 2, 3]}), "3 values for 2 trials"),
        (lambda: Recording(np.zeros((2, 50)), 100, ["a"], TWO), "1 channel names"),
        (lambda: Recording(np.zeros((2, 50)), 100, "aa", TWO), "occurs twice"),
        (lambda: Recording(np.full((1, 50), np.nan), 100, "a", TWO), "NaN"),
        (lambda: Recording(np.zeros((1, 50)), 0, "a", TWO), "rate is 0"),
        (lambda: Recording(np.zeros((1, 15)), 100, "a", TWO), "outside the signal"),
        (lambda: Recording(np.zeros((3, 1, 9)), 100, "a", TWO), "2 labels for 3 epochs"),
        (lambda: Recipe(band_hz=(20, 1)), "band_hz"),
        (lambda: Recipe(window_s=(0, 800)), "limit is 60 s"),
        (lambda: Recipe(window_s=(1, 0)), "a later end"),
        (lambda: Detections([0.0, np.inf], [0, 1]), "1 of 2 scores"),
        (lambda: Detections([0.0, 1.0], [0.2, 0.9]), "True and False"),
        (lambda: Detections(np.zeros((2, 2)), [0, 1]), r"shape \(2, 2\)"),
    ],
)
def test_a_bad_value_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_taking_rows_keeps_the_columns_together():
    events = Events([0, 1, 0], [1, 2, 3], code=[7, 8, 9], conditions={"isi_s": 2, "k": list("abc")})
    part = events.take(np.array([1, 2]))
    assert (part.labels.tolist(), part.code.tolist()) == ([True, False], [8, 9])
    assert {k: v.tolist() for k, v in part.conditions.items()} == {"isi_s": [2, 2], "k": ["b", "c"]}


def test_each_moment_counts_for_the_innermost_stage(monkeypatch):
    clock = iter([0, 1, 3, 7, 15, 31])
    monkeypatch.setattr(tracing.time, "perf_counter", lambda: next(clock))
    with tracing.tracing() as trace, stage("outer"), stage("inner"):
        note("picked Pz")
    monkeypatch.undo()
    wall = {name: seconds[0] for name, seconds in trace.seconds.items()}
    assert wall == {"other": 1 + 16, "outer": 2 + 8, "inner": 4}
    assert trace.notes == ["picked Pz"]
