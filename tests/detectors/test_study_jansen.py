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
from p300bench_detectors._papers.jansen.study.paper import PAPER


def table(**columns):
    merit = columns.pop("merit")
    given = dict.fromkeys(recordings.CONDITIONS, np.nan) | {"subject": "A"} | columns
    return pd.DataFrame(given | {comparisons.MERIT: merit, comparisons.DETECTION_RATE: merit})


def test_voting_takes_two_of_three():
    assert recordings.vote(np.array([1, 0, 1, 0, 0, 1, 1], bool)).tolist() == [1, 0, 0, 0, 1]


def test_halves_end_at_the_20th_and_the_40th_target():
    assert recordings.halves(np.arange(150) % 3 == 2) == (slice(0, 60), slice(60, 120))
    assert recordings.halves(np.arange(15) % 3 == 2) == (slice(0, 6), slice(6, 12))


@pytest.mark.parametrize("peak_s", [0.4, 0.32])
def test_amplitude_reaches_from_the_trough_just_before_the_peak(peak_s):
    times_s = np.arange(-125, 375) / 250
    wave = np.interp(times_s, [0, 0.1, 0.24, peak_s, 0.6, 0.8], [-9, 2, -3, 10, -20, 30])
    assert recordings.amplitude(np.array([wave + 1, wave - 1]), times_s) == pytest.approx(13, 0.01)


def test_pairs_share_subject_day_and_all_other_conditions():
    found = comparisons.paired_conditions(
        table(
            day=[1, 1, 1, 2, 2, 3, 3, 4],
            isi_s=[1, 2, 1, 2, 1, 1, 2, 2],
            target_probability=[0.15, 0.15, 0.45, 0.15, 0.15, 0.15, 0.15, 0.15],
            merit=[0.6, 0.7, 0.0, 0.9, 0.7, 0.5, 0.8, 0.0],
        ),
        "isi_s",
    )
    # The differences are 0.1, 0.2 and 0.3, so t = 0.2 / (0.1 / sqrt(3)).
    assert found == {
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
    line = stats.linregress(range(4), merit)
    found = comparisons.days(table(day=day, merit=merit, amplitude=[4, 3, 1, 2]))
    assert found["index, change in 30 days"] == f"slope = 0.055, p = {line.pvalue:.2g}, n = 4"


def test_differences_between_subjects_are_no_trend():
    found = comparisons.days(
        table(subject=list("AABB"), day=[0, 9, 0, 90], merit=[0.5, 0.5, 1, 1], amplitude=range(4))
    )
    assert found["index, change in 30 days"].startswith("slope = 0,")


def test_habituation_stimulus_type_and_voting_on_a_worked_table():
    merit = np.array([0.6, 0.7, 0.8, 0.5, 0.55, 0.7])
    steps = np.array([0.1, 0.2, 0.3, 0.1, 0.2, 0.3])  # mean 0.2, standard error 0.0365
    columns = {"first merit": merit, "second merit": merit + steps, "targets": 40}
    columns |= {"first amplitude": 10 + steps, "second amplitude": 10, "Prony specificity": 0.5}
    columns |= {"voted sensitivity": merit, "voted false detections": 0.5 - steps}
    given = table(merit=merit, subject=list("ABCDEF"), stimulus_type=list("xxxyyy"), **columns)
    found = comparisons.habituation(given)
    assert found["test of merit"] == "t = 5.48, p = 0.0028, n = 6"
    assert found["first amplitude in µV"] == pytest.approx(10.2)
    welch = stats.ttest_ind(merit[3:], merit[:3], equal_var=False)
    assert comparisons.stimulus_type(given)["test"].startswith(f"t = {welch.statistic:.3g},")
    voted = comparisons.voting(given)
    assert voted["false detections, two of three"] == pytest.approx(0.3)
    assert voted["test of false detections"] == "t = -5.48, p = 0.0028, n = 6"


def test_sixteen_channels_get_the_papers_average_reference():
    def amplitude(n_channels):
        plain = toy.recording(amplitude=20)  # the same wave in every channel
        names = ["Pz", *map(str, range(n_channels - 1))]
        wide = replace(plain, data=plain.data[np.arange(n_channels) % 3], channels=names)
        return recordings.experiment(iter([(Session("A", "1", print), wide)])).table.amplitude[0]

    assert amplitude(16) < 2 < 10 < amplitude(15)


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
    written = {path.name for path in (tmp_path / "reproduce" / "jansen").iterdir()}
    assert written >= {"methods.png", "averages.png", "days.png", "recordings.csv"}
