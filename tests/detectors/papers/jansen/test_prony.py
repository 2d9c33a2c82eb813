"""Planted components, and the resolution that Garoosi and Jansen claim for their method."""

import numpy as np
import pytest

from p300bench_detectors._papers.jansen import JansenProny
from p300bench_detectors._papers.jansen.component import Component, Limits, refine, search
from p300bench_detectors._papers.jansen.prony import piecewise_prony

RATE_HZ = 31.25
N = np.arange(63)
TIMES_S = N / RATE_HZ
LIMITS = Limits(6, 8 / RATE_HZ)
PHASES = np.linspace(0, np.pi, 8, endpoint=False)[:, None]


def in_time_order(x, n_components=2):
    """Each field as (components, trials), with the pole in e-folds a second and Hz."""
    fields = [np.array(f) for f in zip(*piecewise_prony(x, n_components, LIMITS), strict=True)]
    order = fields[2].argsort(axis=0)
    pole, amplitude, start, stop = (np.take_along_axis(f, order, 0) for f in fields)
    return Component(RATE_HZ * (pole.real + 0.5j * pole.imag / np.pi), amplitude, start, stop)


def changing(at, hz, gain=1.0, rate=0.0, more_rate=0.0, more_hz=0.0):
    since_s = np.maximum(N - at, 0) / RATE_HZ
    envelope = 10 * np.where(at <= N, gain, 1) * np.exp(rate * TIMES_S + more_rate * since_s)
    x = envelope * np.cos(2 * np.pi * (hz * TIMES_S + more_hz * since_s) + PHASES)
    return x + 0.01 * np.random.default_rng(0).standard_normal(x.shape)


places = pytest.mark.parametrize(("at", "hz"), [(31, 2.0), (22, 3.0), (40, 3.5), (31, 10.0)])


@places
def test_a_change_of_10_percent_in_amplitude(at, hz):
    found = in_time_order(changing(at, hz, gain=1.1))
    np.testing.assert_allclose(abs(found.amplitude[1] / found.amplitude[0]), 1.1, atol=0.01)
    assert abs(found.start[1] - at).max() <= 1


@places
def test_a_change_of_10_percent_in_rate(at, hz):
    found = in_time_order(changing(at, hz, rate=-1, more_rate=-0.1))
    np.testing.assert_allclose(found.pole.real.T, [[-1, -1.1]] * len(PHASES), atol=0.04)
    assert abs(found.start[1] - at).max() <= 8  # so slight a bend is hard to place


@places
def test_a_change_of_0_15_hz_in_frequency(at, hz):
    found = in_time_order(changing(at, hz, more_hz=0.15))
    np.testing.assert_allclose(found.pole.imag.T, [[hz, hz + 0.15]] * len(PHASES), atol=0.02)
    assert abs(found.start[1] - at).max() <= 4


def test_overlapping_components_keep_their_own_start_and_end():
    def planted(size, rate, hz, start, stop):
        elapsed_s = (N - start) / RATE_HZ
        wave = size * np.exp(rate * elapsed_s) * np.cos(2 * np.pi * hz * elapsed_s)
        return wave * (start <= N) * (stop > N)

    found = in_time_order((planted(10, -1, 2, 10, 42) + planted(3, 0.5, 9.7, 27, 57))[None])
    assert (found.start.ravel().tolist(), found.stop.ravel().tolist()) == ([10, 27], [42, 57])
    np.testing.assert_allclose(found.pole.ravel(), [-1 + 2j, 0.5 + 9.7j], atol=0.05)
    np.testing.assert_allclose(found.amplitude.ravel(), [10, 3], atol=0.15)


def test_amplitude_phase_and_start_are_those_of_a_plain_least_squares_search():
    x = np.random.default_rng(0).standard_normal((5, len(N))).cumsum(axis=1)
    found = refine(x, search(x, LIMITS), LIMITS, rounds=2)
    for row, pole, stop, wave in zip(x, found.pole, found.stop, found.wave(N), strict=True):
        errors = []
        for start in range(stop - LIMITS.length + 1):
            z = np.exp(pole * (N - start)) * (start <= N) * (stop > N)
            errors.append(np.linalg.lstsq(np.c_[z.real, z.imag], row)[1][0])
        assert ((row - wave) ** 2).sum() == pytest.approx(min(errors))


def test_each_further_component_lowers_the_error():
    x = np.random.default_rng(1).standard_normal((20, len(N))).cumsum(axis=1)
    fits = [sum(c.wave(N) for c in piecewise_prony(x, count, LIMITS)) for count in range(1, 7)]
    assert (np.diff(((x - np.array(fits)) ** 2).sum(axis=-1), axis=0) < 0).all()


def test_a_slow_burst_is_zero_outside_its_own_time():
    times_s = np.arange(500) / 250
    burst = 10 * np.sin(2 * np.pi * 2 * (times_s - 0.8)) * (abs(times_s - 1.05) < 0.25)
    found = JansenProny().decompose(burst[None], 250)[0]
    assert np.abs(found - burst).max() < 1.5
    assert np.abs(found[abs(times_s - 1.05) > 0.35]).max() < 0.1


@pytest.mark.parametrize("n_samples", [2, 9, 60, 256, 500])
def test_odd_trials_give_the_same_finite_output_alone_and_in_a_batch(n_samples):
    x = np.random.default_rng(2).standard_normal((6, n_samples)).cumsum(axis=1)
    x[0], x[1], x[2], x[3, -1] = 0, 7, x[2] * 1e-9, 1e6
    batch = JansenProny().decompose(x, 250)
    assert np.isfinite(batch).all()
    assert not batch[0].any()
    for row, expected in zip(x, batch, strict=True):
        alone = JansenProny().decompose(row[None], 250)[0]
        np.testing.assert_allclose(alone, expected, atol=1e-6 * np.abs(row).max())
