import numpy as np
import pytest
from scipy import signal

from p300bench import Events, InputError, Recipe, Recording, Skip, prepare
from p300bench._model.tracing import tracing
from p300bench._prepare.filters import band_pass

RAW = {"band_hz": (None, None), "rate_hz": None}


def continuous(data, rate_hz, onset_s, **options):
    names = ("Fz", "Cz", "Pz")[: len(data)]
    events = Events(np.arange(len(onset_s)) % 2, onset_s)
    return Recording(np.array(data), rate_hz, names, events, **options)


def epochs(n_samples, rate_hz, **options):
    data = np.random.default_rng(0).standard_normal((4, 1, n_samples)).astype(np.float32)
    return Recording(data, rate_hz, ("Pz",), Events([0, 1, 0, 1]), **options)


@pytest.mark.parametrize("length_s", [1, 60])
@pytest.mark.parametrize("rate_hz", [128, 250, 1000])
@pytest.mark.parametrize(
    ("low_hz", "high_hz", "kind"), [(0.5, 20, "band"), (None, 10, "low"), (1, None, "high")]
)
def test_the_filter_is_scipys_butterworth_forward_and_backward(
    length_s, rate_hz, low_hz, high_hz, kind
):
    x = np.random.default_rng(0).standard_normal((2, length_s * rate_hz)) + 500
    edges = [edge for edge in (low_hz, high_hz) if edge]
    sections = signal.butter(4, np.squeeze(edges), kind, fs=rate_hz, output="sos")
    mirrored = np.pad(x, [(0, 0), (20 * rate_hz,) * 2], mode="symmetric")
    expected = signal.sosfiltfilt(sections, mirrored)[:, 20 * rate_hz : -20 * rate_hz]
    np.testing.assert_allclose(band_pass(x, rate_hz, low_hz, high_hz), expected, atol=1e-4)


@pytest.mark.parametrize(
    ("native_hz", "factor"), [(250, 6), (256, 6), (1000, 25), (199.9, 5), (300, 7), (50, 1)]
)
def test_the_default_recipe_decimates_by_a_whole_factor(native_hz, factor):
    trials = prepare(continuous([np.zeros(5000)], native_hz, [1.0]))
    assert trials.rate_hz == pytest.approx(native_hz / factor)
    assert trials.times_s[0] == 0
    assert 0.8 - 1.2 / trials.rate_hz <= trials.times_s[-1] < 0.8


@pytest.mark.parametrize("native_hz", [100, 256, 1000])
def test_an_exact_rate_keeps_the_time_of_a_wave(native_hz):
    wave = np.sin(2 * np.pi * 5 * np.arange(6 * native_hz) / native_hz)
    recipe = Recipe(band_hz=(None, None), window_s=(-0.1, 1), rate_hz=200, exact_rate=True)
    trials = prepare(continuous([wave], native_hz, [2.0]), recipe)
    assert trials.rate_hz == pytest.approx(200)
    np.testing.assert_allclose(trials.data[0, 0], np.sin(2 * np.pi * 5 * trials.times_s), atol=1e-3)


def test_decimation_lets_no_alias_through():
    hum = np.sin(2 * np.pi * 50 * np.arange(10_000) / 1000 + 1)
    trials = prepare(continuous([hum], 1000, [5.0]), Recipe(band_hz=(None, None)))
    assert np.abs(trials.data).max() < 1e-3


def test_windows_are_padded_at_the_ends_and_at_breaks():
    recording = continuous([np.arange(20.0)], 10, [0.0, 0.9, 1.0, 1.9], breaks=(10,))
    trials = prepare(recording, Recipe(window_s=(-0.1, 0.2), **RAW))
    assert trials.data[:, 0].tolist() == [[0, 0, 1], [8, 9, 9], [10, 10, 11], [18, 19, 19]]


def test_no_filter_reaches_across_a_break():
    step = np.repeat([0.0, 1000.0], 1000)
    assert np.abs(prepare(continuous([step], 100, [9.0, 10.0], breaks=(1000,))).data).max() == 0


def test_the_average_reference_uses_all_channels_before_some_are_picked():
    recording = continuous(np.array([[1.0], [2.0], [6.0]]) * np.ones(50), 10, [1.0])
    trials = prepare(recording, Recipe(channels=("PZ",), reference="average", **RAW))
    assert trials.channels == ("PZ",)
    assert (trials.data == 3).all()


def test_all_channels_are_kept_if_a_wanted_one_is_absent():
    recording = continuous(np.zeros((2, 500)), 100, [1.0])
    assert prepare(recording, Recipe(channels=("Cz", "Pz"))).channels == ("Fz", "Cz")


def test_the_baseline_may_lie_outside_the_window():
    recipe = Recipe(window_s=(0, 0.2), baseline_s=(-0.3, 0), **RAW)
    assert prepare(continuous([np.arange(50.0)], 10, [1.0]), recipe).data.tolist() == [[[2, 3]]]


def test_filtered_epochs_are_used_as_stored():
    recording = epochs(14, 64 / 3, filtered=True)
    np.testing.assert_array_equal(prepare(recording).data, recording.data)


def test_a_short_baseline_is_used_as_far_as_it_goes_and_noted():
    recording = epochs(1024, 1000, start_s=-0.024)
    with tracing() as trace:
        trials = prepare(recording, Recipe(window_s=(0, 1), baseline_s=(-0.1, 0), **RAW))
    expected = recording.data[..., 24:] - recording.data[..., :24].mean(axis=-1, keepdims=True)
    np.testing.assert_allclose(trials.data, expected, atol=1e-6)
    assert trace.notes == ["shorter baseline: the stored epochs have 0.024 s"]


@pytest.mark.parametrize(
    ("recipe", "reason"),
    [
        (Recipe(min_rate_hz=100), "needs 100 Hz"),
        (Recipe(min_window_s=(-0.2, 0.5)), "from -0.2 to 0.5 s"),
        (Recipe(window_s=(1, 2)), "from 1 to 2 s"),
        (Recipe(band_hz=(30, 40)), "nothing above 30 Hz"),
        (Recipe(reference="average"), "two channels"),
    ],
)
def test_a_recipe_that_cannot_be_met_is_skipped(recipe, reason):
    with pytest.raises(Skip, match=reason):
        prepare(epochs(14, 20), recipe)


def test_absurdly_many_values_are_refused_before_they_are_allocated():
    recording = continuous([np.zeros(100)], 100, [0.1, 0.2])
    with pytest.raises(InputError, match="limit"):
        prepare(recording, Recipe(rate_hz=1e10, exact_rate=True))
