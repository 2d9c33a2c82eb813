from dataclasses import replace

import numpy as np
import pytest

from p300bench import Trials
from p300bench._model.tracing import tracing
from p300bench_detectors._shared.channels import pick_channel, pick_channels, reject_artefacts


@pytest.fixture
def trials():
    """A is noise, B has a negative wave, C a weaker positive one, and Pz is flat."""
    labels = np.arange(200) % 4 == 0
    data = np.random.default_rng(0).standard_normal((200, 4, 40))
    data[labels, :, 16:24] += np.array([0, -2, 1, 0])[:, None]
    data[:, 3] = 7.0
    return Trials(data, 50.0, ("A", "B", "C", "Pz"), labels=labels)


def test_the_wanted_channel_is_used_without_a_note(trials):
    with tracing() as trace:
        assert pick_channel(trials, "a") == 0
    assert trace.notes == []


@pytest.mark.parametrize("wanted", ["Cz", "Pz"])
def test_an_absent_or_flat_channel_gives_way_to_the_best(trials, wanted):
    with tracing() as trace:
        assert pick_channel(trials, wanted) == 2
    assert trace.notes == [f"missing or flat: {wanted}; used C"]
    assert pick_channel(trials, wanted, positive=False) == 1


def test_several_channels_are_filled_up_with_the_best_and_flat_ones_last(trials):
    assert pick_channels(trials, ["A", "Fz", "Cz"]) == [0, 1, 2]
    assert pick_channels(trials, [], 9) == [1, 2, 0, 3]


def test_one_class_still_gives_a_live_channel(trials):
    assert pick_channel(replace(trials, labels=np.zeros(200, bool)), "Pz") == 0


@pytest.mark.parametrize(
    ("limit_uv", "microvolts", "least", "kept"),
    [
        (45, True, 1, [10, 45]),
        (5, True, 3, [10, 45, -50]),
        (5, True, 0, []),
        (5, True, 9, [10, -50, 45, 90]),
        (5, False, 1, [10, -50, 45, 90]),
        (None, True, 1, [10, -50, 45, 90]),
    ],
)
def test_rejection(limit_uv, microvolts, least, kept):
    peaks = np.array([10, -50, 45, 90])
    signal = np.column_stack([np.zeros(4), peaks])
    keep = reject_artefacts(signal, limit_uv, microvolts=microvolts, least=least)
    assert set(peaks[keep]) == set(kept)
