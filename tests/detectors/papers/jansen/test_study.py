from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import p300bench
import toy
from p300bench import Dataset, Session, Skip
from p300bench_detectors._papers.jansen.study import comparisons, recordings
from p300bench_detectors._papers.jansen.study.amplitude import amplitude, last_rise
from p300bench_detectors._papers.jansen.study.paper import PAPER


def table(**columns):
    merit = columns.pop("merit")
    given = dict.fromkeys(recordings.CONDITIONS, np.nan) | {"subject": "A"}
    given |= {"targets": 100, "non-targets": 400, "Prony specificity": 0.7}
    given |= {comparisons.MERIT: merit, comparisons.DETECTION_RATE: merit}
    return pd.DataFrame(given | columns)


def values(rows):
    return {name: figure.value for name, figure in rows.items()}


def test_voting_takes_two_of_three():
    assert recordings.vote(np.array([1, 0, 1, 0, 0, 1, 1], bool)).tolist() == [1, 0, 0, 0, 1]


def test_halves_end_at_the_20th_and_the_40th_target():
    assert recordings.halves(np.arange(150) % 3 == 2) == (slice(0, 60), slice(60, 120))
    assert recordings.halves(np.arange(15) % 3 == 2) == (slice(0, 6), slice(6, 12))


@pytest.mark.parametrize("peak_s", [0.32, 0.4, 0.56])
def test_amplitude_of_a_noisy_wave_reaches_from_its_trough_to_its_crest(peak_s):
    times_s = np.arange(-125, 375) / 250
    wave = 7 + 5 * np.cos(2 * np.pi * 2 * (times_s - peak_s))
    noise = np.random.default_rng(0).normal(0, 10, (20, 20, len(times_s)))
    assert [amplitude(wave + trials, times_s) for trials in noise] == pytest.approx([10] * 20, 0.2)


@pytest.mark.parametrize(
    ("wave", "rise"),
    [
        ([0, -1, 5, 9, 8, 10], 11),  # a wiggle on the crest
        ([0, -1, 10, 8, 9], 11),  # the crest lies before the window
        ([0, 4, 3, 10], 10),  # a step on the flank
        ([-9, 6, -3, 10], 13),  # an earlier wave, with a deeper trough
        ([3, 2, 1], 0),
    ],
)
def test_only_a_deep_dip_is_the_trough_before_the_peak(wave, rise):
    assert last_rise(np.array(wave, float)) == rise


def test_with_no_effect_planted_the_amplitudes_are_alike():
    dataset = p300bench.open_dataset("sim-isi-pr", isi_effect=0, probability_effect=0, p300_scale=5)
    recipe = p300bench.make_detector("jansen-lowpass").recipe
    loaded = p300bench.load(dataset, subjects=["3"], sessions=["1", "2", "3"])
    prepared = [p300bench.prepare(recording, recipe) for _, recording in loaded]
    slow, fast, frequent = (amplitude(t.data[t.y, 0], t.times_s) for t in prepared)
    assert [slow / fast, frequent / fast] == pytest.approx([1, 1], abs=0.2)


def test_pairs_share_subject_day_and_all_other_conditions():
    found = comparisons.paired_conditions(
        table(
            subject=list("AAABBAAA"),
            day=[1, 1, 1, 1, 1, 3, 3, 4],
            isi_s=[1, 2, 1, 2, 1, 1, 2, 2],
            target_probability=[0.15, 0.15, 0.45, 0.15, 0.15, 0.15, 0.15, 0.15],
            merit=[0.6, 0.7, 0.0, 0.9, 0.7, 0.5, 0.8, 0.0],
        ),
        "isi_s",
    )
    # The differences are 0.1, 0.2 and 0.3, so t = 0.2 / (0.1 / sqrt(3)).
    assert values(found) == {
        "levels": "1, 2",
        "at the first": pytest.approx(0.6),
        "at the second": pytest.approx(0.8),
        "test": "t = 3.46, p = 0.074, n = 3",
    }
    with pytest.raises(Skip, match="isi_s"):
        comparisons.paired_conditions(table(day=[1, 2], isi_s=[1, 2], merit=[0.6, 0.7]), "isi_s")


@pytest.mark.parametrize(
    "day", [[5, 35, 65, 95], ["2020-01-01", "2020-01-31", "2020-03-01", "2020-03-31"]]
)
def test_the_trend_is_a_regression_on_days(day):
    merit = [0.6, 0.7, 0.65, 0.8]
    line = stats.linregress([*range(4)] * 2, merit * 2)
    t = line.slope / line.stderr * np.sqrt(5 / 6)  # a second intercept takes one of six df
    given = table(subject=list("AAAABBBB"), day=day * 2, merit=merit * 2, amplitude=range(8))
    found = values(comparisons.days(given))["index, change in 30 days"]
    assert found == f"slope = 0.055, p = {2 * stats.t.sf(t, 5):.2g}, n = 8"


def test_differences_between_subjects_are_no_trend():
    found = comparisons.days(
        table(subject=list("AABB"), day=[0, 9, 0, 90], merit=[0.5, 0.5, 1, 1], amplitude=range(4))
    )
    assert found["index, change in 30 days"].value.startswith("slope = 0,")


@pytest.mark.parametrize(
    ("day", "merit", "told"),
    [
        ([0, 30, 60], [0.6, 0.7, 0.9], "n = 9"),
        ([0, 30, 60], [0.2, 0.3, 0.4], "n = 6"),  # 30% of non-targets get a yes too
        ([0, 0, 600], [0.6, 0.7, 0.9], "n = 6"),
    ],
)
def test_a_trend_leaves_out_a_subject_at_chance_or_with_two_days(day, merit, told):
    given = table(
        subject=list("AAABBBCCC"),
        day=[0, 30, 60] * 2 + day,
        merit=[0.6, 0.7, 0.65] * 2 + merit,
        amplitude=range(9),
    )
    trend = comparisons.days(given)["index, change in 30 days"]
    assert trend.basis.enough
    assert trend.value.endswith(told)
    alone = comparisons.days(given[3:])["index, change in 30 days"]
    assert alone.basis.enough == ("not tested" not in alone.value) == (told == "n = 9")


@pytest.mark.parametrize(
    ("subjects", "merit", "enough"),
    [("AABBBB", 0.6, True), ("AAAAAA", 0.6, False), ("AABB", 0.6, False), ("AABBBB", 0.25, False)],
)
def test_a_factor_needs_three_pairs_of_two_subjects_above_chance(subjects, merit, enough):
    n = np.arange(len(subjects))
    given = table(subject=list(subjects), day=n // 2, isi_s=1 + n % 2, merit=merit + n**2 / 400)
    test = comparisons.paired_conditions(given, "isi_s")["test"]
    assert test.basis.enough == ("p = " in test.value) == enough
    assert test.basis.text.startswith(f"{len(n) // 2} pairs: {len(n)} recordings of")


def test_habituation_stimulus_type_and_voting_on_a_worked_table():
    merit = np.array([0.6, 0.7, 0.8, 0.5, 0.55, 0.7])
    steps = np.array([0.1, 0.2, 0.3, 0.1, 0.2, 0.3])  # mean 0.2, standard error 0.0365
    columns = {"first merit": merit, "second merit": merit + steps, "targets": 40}
    columns |= {"first amplitude": 10 + steps, "second amplitude": 10, "Prony specificity": 0.5}
    columns |= {"voted sensitivity": merit, "voted false detections": 0.5 - steps}
    given = table(merit=merit, subject=list("ABCDEF"), stimulus_type=list("xxxyyy"), **columns)
    found = values(comparisons.habituation(given))
    assert found["test of merit"] == "t = 5.48, p = 0.0028, n = 6"
    assert found["first amplitude in µV"] == pytest.approx(10.2)
    welch = stats.ttest_ind(merit[3:], merit[:3], equal_var=False)
    assert comparisons.stimulus_type(given)["test"].value.startswith(f"t = {welch.statistic:.3g},")
    voted = values(comparisons.voting(given))
    assert voted["false detections, two of three"] == pytest.approx(0.3)
    assert voted["test of false detections"] == "t = -5.48, p = 0.0028, n = 6"


def test_sixteen_channels_get_the_papers_average_reference():
    def measured(n_channels):
        plain = toy.recording(amplitude=20)  # the same wave in every channel
        names = ["Pz", *map(str, range(n_channels - 1))]
        wide = replace(plain, data=plain.data[np.arange(n_channels) % 3], channels=names)
        return recordings.experiment(iter([(Session("A", "1", print), wide)])).table.amplitude[0]

    assert measured(16) < 2 < 10 < measured(15)


def test_a_session_is_parted_by_its_conditions_but_not_by_its_labels():
    labels = toy.recording().events.labels
    conditions = {"isi_s": np.repeat([1, 2], 60), "stimulus_type": np.where(labels, "hi", "lo")}
    loaded = [(Session("A", "1", print), toy.recording(conditions=conditions))]
    found = recordings.experiment(iter(loaded)).table
    assert found.isi_s.tolist() == [1, 2]
    assert (found["targets"] + found["non-targets"]).tolist() == [60, 60]


def test_a_recording_that_rejection_empties_is_left_out():
    loaded = [(Session("A", "1", print), toy.recording(n_trials=30, amplitude=500))]
    with pytest.raises(Skip, match="rejection leaves 0 targets"):
        recordings.experiment(iter(loaded))
    loaded.append((Session("B", "1", print), toy.recording(n_trials=30)))
    found = recordings.experiment(iter(loaded))
    assert found.table.subject.tolist() == ["B"]
    assert found.everything["wavelet, no rejection auc"][0] == 1


def test_a_labs_own_sessions_show_the_effect_that_was_planted(tmp_path):
    usual = {"isi_s": 1, "target_probability": 0.2, "stimulus_type": "x", "response_mode": "click"}
    changes = [{}, {"isi_s": 2}, {"target_probability": 0.4}, {"response_mode": "count"}]
    sessions = [
        Session(
            "A",
            f"{day}-{n}",
            partial(
                toy.recording,
                seed=10 * day + n,
                n_trials=50,
                amplitude=10 if "isi_s" in change else 0,
                conditions=usual | change | {"day": day},
            ),
        )
        for day in (1, 2)
        for n, change in enumerate([*changes, {"stimulus_type": "y"}])
    ]
    own = Dataset("lab", sessions.copy)
    found = p300bench.reproduce("jansen", dataset=own, out=tmp_path, quick=True)
    real = found.set_index("measure").real
    assert list(real.index) == [f"{topic}: {row}" for topic in PAPER for row in PAPER[topic]]
    assert real.notna().all()
    assert "no real data" not in set(real)
    assert real["ISI: at the first"] < 0.65 < 0.85 < real["ISI: at the second"]
    summary = pd.read_csv(tmp_path / "reproduce" / "jansen" / "summary.csv")
    assert summary.real_basis.str.match("too little to compare: .* of 1 subject").all()
    assert summary["real − paper"].isna().all()
    assert not real.astype(str).str.contains("p = ").any()
    written = {path.name for path in (tmp_path / "reproduce" / "jansen").iterdir()}
    assert written >= {"methods.png", "averages.png", "days.png", "recordings.csv"}
