"""What holds for the built-in decoders, and for every built-in detector as a decoder."""

from dataclasses import replace

import numpy as np
import pytest

import p300bench
from spellers import are_right, recording, spell

DECODERS = list(p300bench.catalog("decoders")["name"])
CATALOG = p300bench.catalog("detectors")
QUICKER = {"eegnet": ":max_epochs=2", "rocco-lstm": ":max_steps=4"}
DETECTORS = [name + QUICKER.get(name, "") for name in CATALOG[CATALOG["status"] == ""]["name"]]


@pytest.mark.parametrize("name", DECODERS)
def test_it_keeps_the_contract(name):
    table = p300bench.check(name)
    assert set(table["status"]) == {"passed"}, list(table["problem"])


@pytest.mark.parametrize("name", DECODERS + DETECTORS)
def test_no_choice_depends_on_later_signal_or_on_the_size_of_the_chunks(name):
    calibration = 0 if name in DECODERS else 2
    data = recording(n_selections=4, n_rounds=3, amplitude=1.5)
    whole = spell(p300bench.make_decoder(name), data, calibration, stop=None)
    decoder = p300bench.make_decoder(name)
    end_s = data.events.onset_s[data.events.character == 2][-1] + decoder.recipe.window_s[1]
    signal = data.data.copy()
    signal[:, round(end_s * 120) :] = np.random.default_rng(1).normal(0, 500, (3, 1))
    changed = spell(decoder, replace(data, data=signal), calibration, stop=None, chunk=17)
    for before, after in zip(whole[:-1], changed[:-1], strict=True):
        np.testing.assert_array_equal(before, after)
    assert not np.array_equal(whole[-1], changed[-1])


@pytest.mark.parametrize("name", [*DECODERS, "shrinkage-lda"])
def test_on_noise_it_is_right_once_in_as_many_selections_as_there_are_symbols(name):
    calibration, right = 0 if name in DECODERS else 2, []
    for seed in range(12):
        data = recording(seed, n_selections=12 + calibration, n_rounds=2, amplitude=0, grid=(2, 2))
        right += list(are_right(spell(p300bench.make_decoder(name), data, calibration), data))
    assert np.mean(right) == pytest.approx(1 / 4, abs=0.1)  # the standard error is 0.036
