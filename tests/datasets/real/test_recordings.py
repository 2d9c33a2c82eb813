"""The adapters on the public recordings. Counts are targets and non-targets."""

import os
import re
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import p300bench
from p300bench import Skip
from p300bench._evaluate import protocols
from p300bench_datasets._bci2000 import read_bci2000
from p300bench_datasets._real import akimpech, guess_the_number, led

pytestmark = pytest.mark.real

MATRIX = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"
AKIMPECH = "ACS ASG ASR DCM DLP ELC FSZ ICE IZH JCR JLP JMR JST LAC LGP PGA XCL".split()  # noqa: SIM905
COUNTS = {
    "gtec-speller": {"S1/1": (150, 1050), "S3/1": (150, 1050), "S4/1": (150, 1050)},
    "bci2000-sample": {"1/1": (240, 1200)},
    "guger-speller": dict.fromkeys(["s6/1", "s7/1", "s8/1"], (300, 1500)),
    "wadsworth-sample": dict.fromkeys(["A/10", "A/11", "A/12"], (180, 900)),
    "robot-panel": dict.fromkeys(
        ["A/2", "A/3-1", "A/3-2", "B/2", "B/3", "C/2", "D/2", "E/2"], (140, 840)
    ),
    "guess-the-number": {
        "blastnice_20141023_21/1": (5, 53),
        "blatnice20141023_10/1": (8, 76),
        "blatnice20141023_12/1": (7, 81),
        "blatnice20141023_24/1": (16, 87),
        "DolniBela_17/1": (9, 55),
        "Horazdovice20141204_023/1": (10, 67),
        "Horazdovice_20141204_015/1": (7, 75),
        "Masaryko002_20141124/1": (8, 95),
        "Stankov_26_01_2015_11/1": (18, 171),
        "Stankov_26_1_2015_12/1": (21, 115),  # the next trial begins 29 ms before the cut
        "Tachov_26_3_2015_08/1": (8, 65),
    },
    "led-epochs": {"pooled/testing": (35, 35)},
    "muse-visual": {
        "1/1": (185, 976),
        "1/2": (140, 826),
        "2/1": (144, 818),
        "2/2": (97, 489),
        "3/1": (145, 835),
        "3/3": (125, 660),
        "4/1": (12, 83),
    },
    "muse-auditory": {"1/1": (328, 852)},
    "muse-gonogo": {"3/1": (79, 273), "10/1": (80, 272)},
}


def local(session):
    return [Path(os.environ["P300BENCH_DATA"], file.path) for file in session.files]


def counts(events):
    return events.labels.sum(), (~events.labels).sum()


def one(dataset, subject, session="1"):
    ((_, recording),) = p300bench.load(dataset, subjects=subject, sessions=session)
    return recording


@cache
def speller(subject, session):
    return one("akimpech", subject, session)


def spelled(events, scores):
    """The symbol whose row and column have the highest scores, for each character."""
    sums = np.zeros((events.character[-1] + 1, 12))
    np.add.at(sums, (events.character, events.code - 1), scores)
    return "".join(MATRIX[6 * codes[:6].argmax() + codes[6:].argmax()] for codes in sums)


@pytest.mark.parametrize("name", COUNTS)
def test_trial_counts(name):
    found = {key: counts(one(name, *key.split("/")).events) for key in COUNTS[name]}
    assert found == COUNTS[name]


@pytest.mark.parametrize("subject", AKIMPECH)
def test_akimpech_session_1_spells_its_three_words_in_order(subject):
    events = speller(subject, "1").events
    assert counts(events) == ((240, 1200) if subject == "DLP" else (480, 2400))
    text = "CNOSUSHI" if subject == "DLP" else "CALORCARINOSUSHI"
    assert spelled(events, events.labels) == text
    assert events.symbols == tuple(MATRIX)


def test_akimpech_neighbours_overlap_as_their_onsets_say():
    recording = speller("ACS", "1")
    x = recording.data[:180]
    similarity = {
        lag: np.corrcoef(x[:-1, :, lag:].ravel(), x[1:, :, :-lag].ravel())[0, 1]
        for lag in range(1, 10)
    }
    lag = max(similarity, key=similarity.get)
    assert recording.events.onset_s[1] * recording.rate_hz == pytest.approx(lag)
    assert similarity[lag] > 0.8


def test_a_classifier_trained_on_akimpech_session_1_spells_session_3():
    right = []
    for subject in sorted(set(AKIMPECH) & set(akimpech.TEXTS)):
        train, test, text = speller(subject, "1"), speller(subject, "3"), akimpech.TEXTS[subject]
        lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
        lda.fit(train.data.reshape(-1, 140), train.events.labels)
        answer = spelled(test.events, lda.decision_function(test.data.reshape(-1, 140)))
        assert spelled(test.events, test.events.labels) == text
        right += [a == b for a, b in zip(answer, text, strict=True)]
    assert len(right) == 145
    assert right.count(False) <= 2


def test_gtec_has_five_characters():
    assert np.bincount(one("gtec-speller", "S1").events.character).tolist() == [240] * 5


def test_bci2000_runs_spell_their_texts():
    recording = one("bci2000-sample", "1")
    assert " ".join(recording.channels) == "Fz Cz P3 Pz P4 PO7 Oz PO8"
    assert recording.rate_hz == 256
    text = spelled(recording.events, recording.events.labels)
    assert text.replace("_", "?") == "T3OF6MK?"  # this matrix ends in "?"
    assert "".join(recording.events.symbols) == MATRIX.replace("_", "?")
    (session,) = p300bench.open_dataset("bci2000-sample").sessions()
    for run in map(read_bci2000, local(session)):
        assert (counts(run.events()), run.warnings) == ((120, 600), ())
        assert np.bincount(run.events().character).tolist() == [180] * 4


def test_guger_spells_words_once_its_rows_come_first():
    recording = one("guger-speller", "s7")
    assert spelled(recording.events, recording.events.labels) == "LUKASWATER"
    assert np.abs(recording.data).max() < 500  # no transient is left
    assert recording.notes == ()


def test_a_classifier_trained_on_wadsworth_session_11_spells_session_12():
    train, test = (one("wadsworth-sample", "A", session) for session in ("11", "12"))
    recipe = p300bench.Recipe(channels=("Fz", "Cz", "Pz", "PO7", "Oz", "PO8"))
    x_train, x_test = (p300bench.prepare(r, recipe).data.reshape(1080, -1) for r in (train, test))
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    lda.fit(x_train, train.events.labels)
    assert spelled(test.events, lda.decision_function(x_test)) == "HAMPIE"
    assert spelled(test.events, test.events.labels) == "HAMPIE"


def test_the_robots_targets_light_the_buttons_that_its_files_name():
    for session, recording in p300bench.load("robot-panel", subjects="A,E"):
        named = [loadmat(path, squeeze_me=True)["TargetChar"] for path in local(session)]
        events = recording.events
        lit = np.array(events.symbols)[events.flashes()[events.labels].argmax(axis=1)]
        assert lit.tolist() == [n for n in np.repeat(np.concatenate(named), 10) if n != "Idle"]
        assert recording.data.any(axis=0).all()


def test_the_childrens_single_selection_leaves_their_folds_alone():
    events = one("guess-the-number", "blatnice20141023_24").events
    plain = p300bench.Events(events.labels, events.onset_s, run=events.run)
    for split in (protocols.within_session, protocols.calibration):
        with_selection, without = ([f.test.tolist() for f in split(e, 0)] for e in (events, plain))
        assert with_selection == without


def test_241_of_the_255_children_have_a_label():
    digits, unlabelled = [], []
    for session in guess_the_number.sessions():
        header, _, signal, info = local(session)
        assert f"DataFile={signal.name}" in header.read_text(encoding="utf-8")
        try:
            digits.append(guess_the_number.digit_in_mind(signal.name, info))
        except Skip:
            unlabelled.append(session.subject)
    assert (len(digits), len(unlabelled), set(digits)) == (241, 14, set(range(1, 10)))
    assert "Horazdovice20141204_011" in unlabelled


def test_a_failing_amplifier_is_reported():
    assert "fails at 216.6 s" in one("guess-the-number", "Stankov_26_1_2015_12").notes[0]


def beside_a_generated_signal(session, folder, signal):
    header, markers, real_signal, *rest = local(session)
    signal.tofile(folder / real_signal.name)
    copies = [Path(shutil.copyfile(path, folder / path.name)) for path in (header, markers)]
    return session.load(*copies, folder / real_signal.name, *rest)


def test_the_child_with_stray_markers_with_a_generated_signal(tmp_path):
    (session,) = (s for s in guess_the_number.sessions() if s.subject == "BoleveckaZS_26_5_2015_13")
    n_channels = int(re.search(rb"NumberOfChannels=(\d)", local(session)[0].read_bytes())[1])
    recording = beside_a_generated_signal(session, tmp_path, np.ones((790_000, n_channels), "<f4"))
    assert len(recording.events) == 224
    assert np.diff(recording.events.onset_s) == pytest.approx(1.5, abs=0.1)


def test_led_104_with_a_generated_signal(tmp_path):
    (session,) = led.sessions_104()
    positions = re.findall(rb"S  2,(\d+)", local(session)[1].read_bytes())
    signal = np.zeros((706_000, 19), "<i2")
    signal[np.array(positions, int) - 1, 17] = 125  # on Cz at each target; positions count from 1
    recording = beside_a_generated_signal(session, tmp_path, signal)
    events = recording.events
    assert (counts(events), recording.rate_hz) == ((91, 559), 1000)
    cz_uv = recording.data[recording.channels.index("Cz")]
    assert cz_uv[np.round(events.onset_s * 1000).astype(int)] == pytest.approx(12.5 * events.labels)
    assert (recording.breaks, set(events.run)) == ((253_840, 498_360), {0, 1, 2})


def test_led_epochs_warns_that_its_non_targets_are_a_row_apart_on_cz_and_pz():
    recording = one("led-epochs", "pooled", "testing")
    data, labels = p300bench.prepare(recording).data, recording.events.labels
    cz_with_pz = np.corrcoef(data[:, 1], data[:, 2])[:70, 70:]
    same_row, next_row = np.diag(cz_with_pz), np.diag(cz_with_pz, 1)
    assert same_row[labels].min() > 0.8 > 0.5 > same_row[~labels].max()
    assert np.median(next_row[~labels[1:]]) > 0.8
    assert "different trials" in recording.notes[0]


def test_led_training_epochs_with_generated_signals(tmp_path):
    (session,) = (s for s in led.epoch_sessions() if s.name == "training")
    np.savetxt(signal := tmp_path / "epochs.txt", np.zeros((608, 30)), "%d")
    assert counts(session.load(local(session)[0], *[signal] * 4).events) == (304, 304)


def test_shrinkage_lda_agrees_with_scikit_learn_on_gtec(tmp_path):
    """The reference values come from a separate pipeline built on scikit-learn."""
    results = p300bench.run(
        "gtec-speller",
        "shrinkage-lda",
        ["within-session", "calibration"],
        subjects="S1,S3,S4",
        jobs=1,
        out=tmp_path,
    )
    auc = results.groupby("protocol")["auc"].mean().to_dict()
    assert auc == pytest.approx({"within-session": 0.933, "calibration": 0.876}, abs=0.015)
