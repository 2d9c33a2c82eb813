"""The simulators, against the papers' designs and against what was planted."""

import hashlib
import os
import runpy
import subprocess
import sys
import tomllib
from collections import Counter
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import find_peaks, welch

import p300bench
import p300bench_datasets
from p300bench import Events, InputError, Recipe, Recording
from p300bench._evaluate.speller import recorded_pause_s
from p300bench_datasets._simulated import hybrid, levels, marking, ongoing
from p300bench_datasets._simulated.levels import ADULTS, CHILDREN
from p300bench_datasets._simulated.model import SimulatedSession, p300
from p300bench_datasets._simulated.waves import Waves

NAMES = ["sim-gonogo", "sim-speller", "sim-led", "sim-auditory", "sim-isi-pr"]
MIDLINE = ("Fz", "Cz", "Pz", "Oz")


def first(name, **options):
    return next(p300bench.load(name, **options))[1]


def planted(name, **options):
    """A recording with the P300 alone: all else is the same at any `p300_scale`."""
    full, null = first(name, **options), first(name, p300_scale=0, **options)
    return replace(full, data=full.data - null.data)


def assert_waves_fill_their_marks(waves):
    """Nothing was added outside the marks, and something everywhere inside."""
    events, added = waves.events, waves.data[waves.channels.index("Pz")]
    spans_s = (events.onset_s[:, None] + events.marks_s)[events.labels]
    edges = np.flatnonzero(np.diff(added != 0)).reshape(-1, 2) + 0.5
    np.testing.assert_allclose(edges / waves.rate_hz, spans_s, atol=0.51 / waves.rate_hz)
    assert np.isnan(events.marks_s[~events.labels]).all()
    assert added.min() >= 0


@pytest.mark.parametrize(
    ("name", "subjects", "sessions", "rate_hz", "channels", "targets", "nontargets"),
    [
        ("sim-gonogo", 27, 27, 200, 8, 40, 80),
        ("sim-speller", 24, 24, 256, 10, 840, 4200),
        ("sim-led", 6, 6, 1000, 8, 240, 900),
        ("sim-auditory", 2, 2, 256, 19, 40, 160),
        ("sim-isi-pr", 4, 35, 250, 16, 60, 340),
    ],
)
def test_the_papers_sizes(name, subjects, sessions, rate_hz, channels, targets, nontargets):
    dataset = p300bench.open_dataset(name)
    listed = list(dataset.sessions())
    assert dataset.simulated
    assert (len({session.subject for session in listed}), len(listed)) == (subjects, sessions)
    recording = first(name)
    assert (recording.rate_hz, len(recording.channels)) == (rate_hz, channels)
    assert Counter(recording.events.labels) == {True: targets, False: nontargets}
    assert recording.data.dtype == np.float32


def test_the_auditory_subjects_have_324_trials_in_all():
    assert sum(len(recording.events) for _, recording in p300bench.load("sim-auditory")) == 324


def test_each_character_has_one_target_row_and_column_in_every_repetition():
    events = first("sim-speller", size="small").events
    assert (np.sort(events.code.reshape(-1, 12)) == np.arange(1, 13)).all()
    for character in range(5):
        flashes = Counter(events.code[events.labels & (events.character == character)])
        row, column = sorted(flashes)
        assert row <= 6 < column
        assert flashes[row] == flashes[column] == 6


def test_isi_pr_allows_every_comparison_of_the_paper():
    days = {}
    for session, recording in p300bench.load("sim-isi-pr"):
        events = recording.events
        has = {name: values[0] for name, values in events.conditions.items()}
        assert has["stimulus_type"] == ("arrows" if session.subject == "1" else "letters")
        assert set(np.diff(events.onset_s)) == {has["isi_s"]}
        assert events.labels.mean() == has["target_probability"]
        assert len(events) in (200, 400)
        assert np.abs(recording.data.mean(axis=0)).max() < 1e-3
        design = (has["isi_s"], has["target_probability"], has["response_mode"])
        days.setdefault((session.subject, has["day"]), {})[design] = events.labels.sum()

    def days_with(*designs):
        return Counter(subject for (subject, _), had in days.items() if set(designs) <= set(had))

    slow, fast = (2, 0.15, "click"), (1, 0.15, "click")
    assert days_with(fast, (1, 0.45, "click")) == days_with(fast, slow) == dict.fromkeys("1234", 2)
    assert days_with(slow) == {"1": 5, "2": 5, "3": 3, "4": 3}
    assert days_with(slow, (2, 0.15, "count")) == {"1": 3}
    assert all(had[slow] >= 40 for (subject, _), had in days.items() if subject in "12")


def test_the_speller_names_its_symbols_and_pauses_within_one_run():
    events = first("sim-speller", size="quick").events
    assert "".join(events.symbols) == "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"
    assert recorded_pause_s(events) == pytest.approx(3)


def test_the_quick_suite_is_many_short_sessions_of_the_five():
    path = Path(p300bench_datasets.__file__).with_name("suites") / "quick.toml"
    assert tomllib.loads(path.read_text())["datasets"] == [
        {"name": name, "label": name, "size": "quick"} for name in NAMES
    ]
    quick = {(name, s.subject): r for name in NAMES for s, r in p300bench.load(name, size="quick")}
    assert len(quick) == 26
    assert all(60 <= len(r.events) <= 180 and r.events.labels.sum() >= 15 for r in quick.values())


def test_the_small_size_is_a_few_longer_sessions():
    small = [recording for name in NAMES for _, recording in p300bench.load(name, size="small")]
    assert len(small) == 11
    assert all(100 <= len(r.events) <= 360 and r.events.labels.sum() >= 20 for r in small)


@pytest.mark.parametrize("typical", [CHILDREN, ADULTS])
@pytest.mark.parametrize("rate_hz", [200, 1000])
def test_the_background_has_its_size_slope_and_correlation(typical, rate_hz):
    quiet = replace(typical, alpha_uv=0)
    signal = ongoing.rhythms(quiet, MIDLINE, 600 * rate_hz, rate_hz, np.random.default_rng(0))
    hz, power = welch(signal[2], rate_hz, nperseg=16 * rate_hz)
    rms = np.sqrt(power[(hz >= 1) & (hz <= 20)].sum() * hz[1])
    assert rms == pytest.approx(typical.background_uv, rel=0.04)
    fitted = (hz >= 6) & (hz <= 30)
    slope = -np.polyfit(np.log(hz[fitted]), np.log(power[fitted]), 1)[0]
    assert slope == pytest.approx(typical.slope, abs=0.1)
    correlation = np.corrcoef(np.diff(signal))[0]
    expected = np.exp(-np.array([0, 2, 4, 6]) / typical.correlation_length)
    np.testing.assert_allclose(correlation, expected, atol=0.02)


def test_alpha_has_its_size_and_frequency_and_lies_at_the_back():
    alone = replace(ADULTS, background_uv=0, alpha_uv=5, alpha_hz=9)
    signal = ongoing.rhythms(alone, MIDLINE, 120_000, 200, np.random.default_rng(0))
    hz, power = welch(signal[2], 200, nperseg=400)
    assert np.average(hz, weights=power) == pytest.approx(9, abs=0.1)
    assert signal[2].std() == pytest.approx(5, rel=0.05)
    assert (np.diff(signal.std(axis=1)) > 0).all()


def test_blinks_have_their_rate_and_size_and_lie_at_the_front():
    signal = np.zeros((4, 360_000))
    ongoing.blinks(ADULTS, MIDLINE, 3600, np.random.default_rng(0)).add_to(signal, 100)
    peaks_uv = signal[0, find_peaks(signal[0])[0]]
    assert len(peaks_uv) / 60 == pytest.approx(ADULTS.blinks_per_minute, rel=0.15)
    assert np.median(peaks_uv) == pytest.approx(ADULTS.blink_ratio * ADULTS.background_uv, rel=0.1)
    assert (np.diff(signal.max(axis=1)) < 0).all()


def test_overlapping_waves_add_up_and_stop_at_the_signals_ends():
    waves = Waves(peak_s=np.array([0, 1, 5.0]), length_s=4, height_uv=2, pattern=np.ones(1))
    np.testing.assert_allclose(waves.course(6, 1), [2 + 1, 1 + 2, 1, 0, 1, 2], atol=1e-6)


def test_the_average_p300_has_the_measured_height_latency_and_width():
    waves = p300(ADULTS, MIDLINE, 20.0 * np.arange(2000), np.random.default_rng(0))
    trials = waves.course(2000 * 2000, 100).reshape(2000, -1)[:, :100]
    average = trials.mean(axis=0)
    assert average.max() == pytest.approx(ADULTS.p300_uv, rel=0.05)
    assert average.argmax() / 100 == pytest.approx(ADULTS.p300_s, abs=0.011)
    assert np.sum(average > average.max() / 2) / 100 == pytest.approx(ADULTS.p300_width_s, abs=0.02)
    assert trials.argmax(axis=1).std() / 100 == pytest.approx(levels.TRIAL_LATENCY_SD_S, rel=0.1)
    assert MIDLINE[waves.pattern.argmax()] == "Pz"


def isi_pr_heights(**effects):
    """The average planted wave on one day: at 2 s and 15%, 1 s and 15%, and 1 s and 45%."""
    recipe = Recipe(channels=("Pz",), band_hz=(None, None), rate_hz=None)
    days = [planted("sim-isi-pr", subjects="1", sessions=name, **effects) for name in "123"]
    trials = [p300bench.prepare(waves, recipe) for waves in days]
    return np.array([part.data[part.y].mean(axis=0).max() for part in trials])


def test_as_in_jansens_figure_a_longer_isi_gives_a_larger_wave_and_probability_matters_little():
    slow, fast, frequent = isi_pr_heights()
    assert slow > 1.3 * fast
    assert frequent == pytest.approx(fast, rel=0.2)


def test_the_effects_are_relative_changes_and_zero_is_none():
    none = isi_pr_heights(isi_effect=0, probability_effect=0)
    assert none == pytest.approx(none.mean(), rel=0.1)  # each is the mean of 60 or 90 waves
    some = isi_pr_heights(isi_effect=1, probability_effect=-0.5)
    assert some / none == pytest.approx([1, 0.5, 0.25], rel=1e-3)


@pytest.mark.parametrize("option", ["isi_effect", "probability_effect"])
@pytest.mark.parametrize("value", [-1, 50, True, float("nan")])
def test_a_bad_effect_is_named(option, value):
    with pytest.raises(InputError, match=f"sim-isi-pr: {option} must be"):
        p300bench.load("sim-isi-pr", **{option: value})


def test_marks_lie_at_minima_of_pz_on_either_side_of_the_planted_peak():
    recording, waves = first("sim-gonogo"), planted("sim-gonogo")
    events, pz = recording.events, recording.channels.index("Pz")
    spans = (events.onset_s[:, None] + events.marks_s)[events.labels] * recording.rate_hz
    np.testing.assert_allclose(spans, spans.round(), atol=1e-6)
    assert np.isin(spans.round(), find_peaks(-recording.data[pz])[0]).all()
    peaks = find_peaks(waves.data[pz], height=1)[0]
    assert ((spans[:, 0] < peaks) & (peaks < spans[:, 1])).all()


def test_the_kind_of_marks_changes_no_signal_and_no_label():
    minima, extent = first("sim-gonogo"), first("sim-gonogo", marks="planted")
    np.testing.assert_array_equal(minima.data, extent.data)
    np.testing.assert_array_equal(minima.events.labels, extent.events.labels)
    np.testing.assert_array_equal(np.isnan(minima.events.marks_s), np.isnan(extent.events.marks_s))


@pytest.mark.parametrize("rate_hz", [200, 1000])
def test_marks_pass_over_wiggles_on_the_wave_and_ignore_what_lies_above_50_hz(rate_hz):
    times_s = np.arange(3 * rate_hz) / rate_hz - 1
    corners = {0.2: -60, 0.3: 10, 0.38: -20, 0.46: 30, 0.48: 20, 0.52: 40, 0.6: -30, 0.7: 0}
    pz = np.interp(times_s, list(corners), list(corners.values()))
    pz += 20 * np.sin(2 * np.pi * 130 * times_s) * (rate_hz == 1000)
    events = Events(np.array([True, False]), np.array([1.0, 2.0]))
    events = replace(events, marks_s=np.array([[0.4, 0.59], [np.nan, np.nan]]))
    marked = marking.marked_at_minima(Recording(pz[None], rate_hz, ("Pz",), events))
    assert marked.events.marks_s[0] == pytest.approx([0.38, 0.6], abs=0.006)
    flat = marking.marked_at_minima(Recording(0 * pz[None], rate_hz, ("Pz",), events))
    assert flat.events.marks_s[0].tolist() == [0.4, 0.59]


@pytest.mark.parametrize("name", ["sim-gonogo", "hybrid-gonogo"])
def test_an_unknown_kind_of_marks_is_named(name):
    with pytest.raises(InputError, match=f"{name}: marks must be 'minima' or 'planted'"):
        p300bench.load(name, marks="peaks")


def test_planted_marks_are_the_waves_extent_and_of_the_papers_lengths():
    waves = planted("sim-gonogo", marks="planted")
    assert_waves_fill_their_marks(waves)
    frequency_hz = 1 / np.diff(waves.events.marks_s[waves.events.labels])
    assert 3 <= frequency_hz.min() < frequency_hz.max() <= 11


def test_p300_scale_multiplies_the_wave():
    null, once, twice = (first("sim-led", size="small", p300_scale=s).data for s in (0, 1, 2))
    assert (once - null).max() > 5
    np.testing.assert_allclose(twice - null, 2 * (once - null), atol=1e-4)


@pytest.mark.parametrize("name", NAMES)
def test_without_a_p300_the_signal_does_not_depend_on_which_trials_are_targets(name, monkeypatch):
    before = first(name, size="small", p300_scale=0)
    usual = SimulatedSession.rng
    monkeypatch.setattr(
        SimulatedSession,
        "rng",
        lambda self, use: usual(self, use + "'" * (use in ("stimuli", "p300"))),
    )
    after = first(name, size="small", p300_scale=0)
    assert (before.events.labels != after.events.labels).any()
    np.testing.assert_array_equal(before.data, after.data)


def test_nontargets_have_a_sensory_response():
    recipe = Recipe(channels=("PO7",), window_s=(0, 0.1875), rate_hz=None)
    trials = p300bench.prepare(first("sim-speller", p300_scale=0), recipe)
    others = trials.data[~trials.y, 0]
    assert np.ptp(others.mean(axis=0)) > 8 * others.std() / np.sqrt(len(others))


def test_another_process_gives_the_same_bytes():
    code = (
        "import hashlib, p300bench\n"
        "data = next(p300bench.load('sim-speller', size='small'))[1].data\n"
        "print(hashlib.sha256(data.tobytes()).hexdigest())"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    data = first("sim-speller", size="small").data
    assert printed.strip() == hashlib.sha256(data.tobytes()).hexdigest()


def test_seeds_subjects_and_sessions_have_their_own_noise():
    signals = [
        np.diff(recording.data[0, :20_000])
        for seed in (0, 1)
        for _, recording in p300bench.load("sim-isi-pr", size="small", seed=seed)
    ]
    assert np.abs(np.corrcoef(signals) - np.eye(6)).max() < 0.1


@pytest.mark.parametrize("name", ["sim-led", "hybrid-gonogo"])
@pytest.mark.parametrize(
    ("option", "value"),
    [("size", "big"), ("seed", -1), ("seed", 0.5), ("p300_scale", -1), ("p300_scale", 1e9)],
)
def test_a_bad_parameter_is_named(name, option, value):
    with pytest.raises(InputError, match=f"{name}: {option} must be"):
        p300bench.load(name, **{option: value})


def test_the_hybrid_keeps_no_sample_of_a_real_target_and_keeps_trials_aligned():
    onset_s, targets = 2 + 1.5 * np.arange(12), np.isin(np.arange(12), (0, 4, 5, 11))
    clock = np.tile(np.arange(2000) / 100, (3, 1))  # each sample holds its own time
    real = Recording(clock, 100, ("Fz", "Cz", "Pz"), Events(targets, onset_s))
    session = SimulatedSession("hybrid-gonogo", "1", "1", seed=0, p300_scale=0)
    made = hybrid.load(session, lambda: real, None, "planted")
    since_target_s = made.data[0, :, None] - onset_s[targets]
    assert not ((since_target_s >= 0) & (since_target_s < 2.5)).any()
    at_onsets = made.data[0, np.round(made.events.onset_s * 100).astype(int)]
    np.testing.assert_allclose(at_onsets, onset_s[[2, 3, 7, 8, 9, 10]])
    assert made.breaks == tuple(np.flatnonzero(np.diff(made.data[0]) > 0.011) + 1)
    full = hybrid.load(replace(session, p300_scale=1), lambda: real, None, "planted")
    assert full.events.labels.sum() == 2
    assert_waves_fill_their_marks(replace(full, data=full.data - made.data))


@pytest.mark.real
def test_the_hybrid_on_a_real_child():
    child = {"subjects": "DolniBela_17", "size": "small"}
    waves = planted("hybrid-gonogo", marks="planted", **child)
    marks_s = first("hybrid-gonogo", **child).events.marks_s[waves.events.labels]
    moved_s = np.abs(marks_s - waves.events.marks_s[waves.events.labels])
    assert 0 < moved_s.min() < np.median(moved_s) < 0.03
    assert Counter(waves.events.labels) == {True: 15, False: 30}
    assert_waves_fill_their_marks(waves)


@pytest.mark.real
def test_the_levels_are_those_that_the_script_measures():
    script = runpy.run_path(Path(__file__).parents[3] / "benchmarks" / "simulator_levels.py")
    tables = [script["measure_all"](script[group]) for group in ("CHILDREN", "ADULTS")]
    if [len(table) for table in tables] != [11, 22]:
        pytest.skip("the levels were measured on 11 children and 22 adult recordings")
    for table, typical in zip(tables, (CHILDREN, levels.SPELLERS), strict=True):
        measured = script["typical"](table).drop("fz_to_pz").to_dict()
        assert measured == pytest.approx(asdict(typical), rel=0.03)
