from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from p300bench import Events, InputError, Recipe, Recording, Skip, Stream, prepare
from p300bench._prepare.sampled import Sampled
from p300bench._prepare.stream import streamed_trials

NAMES = ("Fz", "Cz", "Pz")
SIGNAL = np.random.default_rng(0).normal(500, 10, (3, 2500))
ONSETS_S = np.array([0.04, 1.0, 1.1, 1.1, 4.332, 8.0])
RECIPES = [
    Recipe(),
    Recipe(channels=("pz",), reference="average", band_hz=(None, 30), baseline_s=(-0.3, 0)),
    Recipe(window_s=(-0.1, 0.5), rate_hz=200, exact_rate=True),
]


def test_the_filter_is_scipys_butterworth_forward_only():
    trials = Stream(None, 250, NAMES).push(SIGNAL, ONSETS_S)
    sections = signal.butter(4, (0.5, 20), "band", fs=250, output="sos")
    filtered = signal.sosfilt(sections, SIGNAL - SIGNAL[:, :1])
    expected = [filtered[:, at : at + 200 : 6] for at in np.round(ONSETS_S * 250).astype(int)]
    np.testing.assert_allclose(trials.data, expected, atol=1e-5)
    assert (trials.rate_hz, trials.start_s, trials.labels) == (250 / 6, 0, None)


@given(st.sampled_from(RECIPES), st.lists(st.integers(0, 2500), max_size=25), st.floats(0, 1.9))
def test_neither_the_chunks_nor_late_markers_change_a_trial(recipe, cuts, delay_s):
    expected = Stream(recipe, 250, NAMES).push(SIGNAL, ONSETS_S).data
    stream, parts, edges = Stream(recipe, 250, NAMES), [], [0, *sorted(cuts), 2500]
    for start, stop in pairwise(edges):
        due = (start <= (ONSETS_S + delay_s) * 250) & (stop > (ONSETS_S + delay_s) * 250)
        parts.append(stream.push(SIGNAL[:, start:stop], ONSETS_S[due]).data)
    np.testing.assert_array_equal(np.concatenate(parts), expected)


def test_a_trial_comes_just_when_its_window_has_passed():
    stream = Stream(None, 250, NAMES)
    assert len(stream.push(SIGNAL[:, :449], [1.0])) == 0
    assert len(stream.push(SIGNAL[:, 449:450])) == 1


def test_without_a_filter_it_cuts_what_prepare_cuts_also_at_breaks():
    recording = Recording(SIGNAL, 250, NAMES, Events([0] * 6, ONSETS_S), breaks=(270, 2010))
    recipe = Recipe(band_hz=(None, None), rate_hz=None, window_s=(-0.1, 0.4), baseline_s=(-0.2, 0))
    found = streamed_trials(Sampled.of(recording), recipe)
    np.testing.assert_allclose(found.data, prepare(recording, recipe).data, atol=1e-4)


@pytest.mark.parametrize(
    ("chunk", "onsets_s", "cause"),
    [
        (SIGNAL.T, [], "expected .3 channels"),
        (SIGNAL * np.nan, [], "NaN"),
        (SIGNAL, [12, 11], "order of time"),
        (SIGNAL, [1.0], "comes too late"),
    ],
)
def test_bad_input_is_refused_and_the_stream_goes_on(chunk, onsets_s, cause):
    stream = Stream(None, 250, NAMES)
    stream.push(SIGNAL[:, :1500])
    with pytest.raises(InputError, match=cause):
        stream.push(chunk, onsets_s)
    expected = Stream(None, 250, NAMES).push(SIGNAL, [8.0])
    np.testing.assert_array_equal(stream.push(SIGNAL[:, 1500:], [8.0]).data, expected.data)


def test_a_recipe_that_the_amplifier_cannot_meet_is_a_skip():
    with pytest.raises(Skip, match="needs 500 Hz"):
        Stream(Recipe(min_rate_hz=500), 250, NAMES)
