from dataclasses import replace

import numpy as np
import pytest
from scipy import special

import p300bench
from p300bench_detectors._decoders.self_taught import evidence
from spellers import are_right, recording, spell


def self_taught(**parameters):
    return p300bench.make_decoder("self-taught", **parameters)


def n_rounds(histories):
    return [len(history) for history in histories]


def test_the_evidence_is_the_gaussian_density_with_the_wave_integrated_out():
    rng = np.random.default_rng(0)
    design, signal = rng.normal(size=(2, 30, 4)), rng.normal(size=(30, 3))
    time, variances = np.tril(rng.normal(size=(4, 4))), np.array([0.1, 0.5, 2.0])
    axes = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    sums = evidence.Sums(design.mT @ design, design.mT @ signal)
    for one, found in zip(
        design, evidence.Prior(time, variances, axes).log_evidence(sums), strict=True
    ):
        covariance = np.eye(90) + np.kron(one @ time @ time.T @ one.T, axes * variances @ axes.T)
        x = signal.ravel()
        gain = x @ x - x @ np.linalg.solve(covariance, x) - np.linalg.slogdet(covariance)[1]
        assert found == pytest.approx(gain / 2)


@pytest.mark.parametrize("top", [0.0, 3.0, 40.0])
def test_the_mean_over_directions_is_near_kummers_function(top):
    found = evidence.log_mean_over_directions(np.array([[0.0] * 7 + [top]]))
    assert found[0] == pytest.approx(np.log(special.hyp1f1(0.5, 4, top)), abs=0.25)


def test_it_spells_from_the_first_selection_and_gets_quicker():
    data = recording(n_selections=10, n_rounds=10, amplitude=1.5)
    histories = spell(self_taught(), data)
    assert are_right(histories, data).mean() >= 0.9
    assert np.mean(n_rounds(histories)[5:]) < 0.7 * n_rounds(histories)[0]


def test_a_calibration_or_other_subjects_shorten_the_first_selection():
    def first(seed, **help):
        data = recording(seed, n_selections=3, n_rounds=12, amplitude=1.2)
        return len(spell(self_taught(), data, **help)[0])

    others = [recording(seed, amplitude=1.2) for seed in (20, 21, 22)]
    alone, calibrated, with_others = (
        sum(first(seed, **help) for seed in range(5))
        for help in ({}, {"calibration": 2}, {"others": others})
    )
    assert max(calibrated, with_others) < 0.7 * alone


def broken(data):
    rng = np.random.default_rng(1)
    data[3], data[4] = 12.5, rng.normal(0, 30_000, data.shape[1])
    data[:, rng.integers(data.shape[1], size=25)] += 3000
    return data


@pytest.mark.parametrize(("n_channels", "spoil"), [(6, broken), (64, np.copy), (1, np.copy)])
def test_it_copes_with_broken_channels_spikes_and_any_cap(n_channels, spoil):
    data = recording(n_rounds=10, amplitude=5, n_channels=n_channels)
    histories = spell(self_taught(), replace(data, data=spoil(data.data)))
    assert are_right(histories, data).sum() >= 5


def test_a_flat_signal_leaves_every_symbol_alike():
    data = recording(n_selections=2)
    for history in spell(self_taught(), replace(data, data=0 * data.data)):
        assert history.max() < 0.3


def test_it_recovers_from_a_wrong_first_guess():
    """In the first selection, another wave follows another symbol."""
    data = recording(n_selections=10, n_rounds=8, amplitude=2)
    events, signal = data.events, data.data.copy()
    first = events.character == 0
    other = events.flashes()[:, ~events.flashes()[first & events.labels].any(axis=0)][:, 0]
    for onset_s in events.onset_s[first & other]:
        signal[:, round(onset_s * 120) :][:, 15:30] -= 5 * np.hanning(15)
    right = are_right(spell(self_taught(), replace(data, data=signal)), data)
    assert not right[0]
    assert right[-5:].all()


def test_it_forgets_old_selections_so_that_its_work_stays_the_same():
    decoder = self_taught(memory=3)
    spell(decoder, recording(n_selections=8), calibration=1)
    assert [selection.labelled for selection in decoder._sums] == [True, False, False, False]


def test_slow_flashes_leave_holes_between_the_trials():
    data = recording(n_selections=3, n_rounds=8, amplitude=4, isi_s=1.5)
    assert are_right(spell(self_taught(), data), data).all()
