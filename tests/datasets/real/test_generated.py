"""The adapters of the public datasets, on generated files with the same traps."""

import os
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import p300bench
from bci2000_writer import stimulus_states, write_bci2000
from p300bench import Recipe, Skip
from p300bench_datasets._plugin import REAL
from p300bench_datasets._real import akimpech, bci2000_sample, gtec, guess_the_number, led, muse
from p300bench_datasets._real.manifest import downloads

SUBJECTS_AND_SESSIONS = {
    "akimpech": (25, 39),
    "gtec-speller": (5, 5),
    "bci2000-sample": (1, 1),
    "guger-speller": (10, 10),
    "wadsworth-sample": (1, 3),
    "robot-panel": (8, 11),
    "guess-the-number": (255, 255),
    "led-epochs": (1, 2),
    "led-104": (1, 1),
    "muse-visual": (5, 10),
    "muse-auditory": (1, 1),
    "muse-gonogo": (2, 2),
}


@pytest.mark.parametrize("name", SUBJECTS_AND_SESSIONS)
def test_sessions_are_listed_without_data_and_pinned(name, tmp_path, monkeypatch):
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path))
    dataset = p300bench.open_dataset(name)
    sessions = list(dataset.sessions())
    assert (len({s.subject for s in sessions}), len(sessions)) == SUBJECTS_AND_SESSIONS[name]
    assert all((dataset.summary, dataset.paradigm, dataset.citation, dataset.licence))
    assert dataset.ranked == (name not in ("muse-gonogo", "led-epochs"))
    files = {file for session in sessions for file in session.files}
    assert files == set(downloads(name))
    for file in files:
        owner, repository, path = file.path.split("/", 2)
        path = path.replace(" ", "%20")
        url = rf"https://raw\.githubusercontent\.com/{owner}/{repository}/[0-9a-f]{{40}}/{path}"
        assert re.fullmatch(url, file.url)
        assert re.fullmatch("[0-9a-f]{40}", file.git_sha1)


@pytest.mark.parametrize("name", ["guess-the-number", "led-104", "led-epochs"])
def test_headers_alone_do_not_make_a_session_present(name, tmp_path, monkeypatch):
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path))
    for file in next(iter(p300bench.open_dataset(name).sessions())).files:
        if not re.search(r"\.eeg|raw_epochs", file.path):
            (tmp_path / file.path).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / file.path).touch()
    with pytest.raises(p300bench.InputError, match=r"(\d+) of \1 subjects are missing"):
        p300bench.load(name)


def test_the_public_suite_names_every_real_dataset():
    suite = (Path(akimpech.__file__).parents[1] / "suites/public.toml").read_text()
    assert [dataset.name for dataset in REAL if f'"{dataset.name}"' not in suite] == []


def test_listing_imports_no_heavy_library():
    script = (
        "import sys; from p300bench_datasets._plugin import REAL; [d.sessions() for d in REAL];"
        "print(*{'scipy', 'mne', 'pandas', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def names_of(dataset, subject, session):
    (found,) = (s for s in dataset.sessions() if (s.subject, s.name) == (subject, session))
    return [Path(file.path).stem for file in found.files]


def test_akimpech_orders_training_files_by_number_and_test_files_as_strings():
    assert names_of(akimpech, "ACS", "1") == [f"ACS_char{n}" for n in range(1, 17)]
    assert names_of(akimpech, "LAG", "3")[14:18] == [
        "LAGR02_9",
        "LAGR02_9a",
        "LAGR02_9b",
        "LAGR03_1",
    ]


def test_akimpech_has_a_file_for_each_character_of_every_text():
    n_files = {s.subject: len(s.files) for s in akimpech.sessions() if s.name == "3"}
    assert n_files == {subject: len(text) for subject, text in akimpech.TEXTS.items()}


def akimpech_files(folder, names, target_codes=()):
    code = np.tile(np.arange(1, 13, dtype=np.uint8), 15)[:, None]
    y = np.where(np.isin(code, target_codes), 1, -1) if target_codes else 0 * code
    x = np.arange(180 * 140.0).reshape(180, 140)
    for name in names:
        savemat(folder / f"{name}.mat", {"x": x, "y": y, "code": code, "Fe": 240})
    return [folder / f"{name}.mat" for name in names]


def test_akimpech_epochs_are_used_as_stored(tmp_path):
    recording = akimpech.load(*akimpech_files(tmp_path, ["ABC_char5", "ABC_char6"], (2, 9)))
    events, trials = recording.events, p300bench.prepare(recording)
    assert trials.data[1, 2].tolist() == list(range(140 + 28, 140 + 42))
    assert (round(trials.rate_hz, 2), trials.start_s, trials.microvolts) == (21.33, 0, False)
    assert Counter(events.code[events.labels].tolist()) == {2: 30, 9: 30}
    steps = np.diff(events.onset_s) * recording.rate_hz
    assert np.delete(steps, 179) == pytest.approx(4)
    assert steps[179] > 14
    assert events.character.tolist() == events.run.tolist() == [0] * 180 + [1] * 180


def test_akimpech_labels_follow_from_the_text(tmp_path):
    events = akimpech.load(*akimpech_files(tmp_path, ["RRRR01_1", "RRRR03_1"]), text="B9").events
    targets = [set(events.code[events.labels & (events.character == n)]) for n in (0, 1)]
    assert targets == [{1, 8}, {6, 11}]
    assert (events.grid, set(events.run), events.symbols[7]) == ((6, 6), {0, 1}, "H")


def test_gtec_characters_are_parted_by_pauses(tmp_path):
    trigger, signal = np.zeros((2000, 1), np.int16), np.arange(16000.0).reshape(2000, 8)
    trigger[[100, 145, 190, 1524, 1569], 0] = [-1, 1, -1, 1, -1]
    savemat(tmp_path / "S1.mat", {"y": signal, "trig": trigger})
    recording = gtec.load(tmp_path / "S1.mat")
    np.testing.assert_array_equal(recording.data, signal.T)
    assert recording.events.onset_s.tolist() == [0.4, 0.58, 0.76, 6.096, 6.276]
    assert recording.events.labels.tolist() == [0, 1, 0, 1, 0]
    assert recording.events.character.tolist() == [0, 0, 0, 1, 1]


def test_bci2000_runs_are_joined(tmp_path):
    states = stimulus_states(100, [10, 20, 30], [1, 7, 12], [1, 0, 0])
    paths = [
        write_bci2000(tmp_path / f"{n}.dat", np.full((1, 100), n), 100, ["Pz"], states, grid=(6, 6))
        for n in (1, 2)
    ]
    recording = bci2000_sample.load(*paths)
    events = recording.events
    assert recording.breaks == (100,)
    assert recording.data[0, 99:101] == pytest.approx([1, 2])
    assert events.onset_s == pytest.approx([0.1, 0.2, 0.3, 1.1, 1.2, 1.3])
    assert events.character.tolist() == events.run.tolist() == [0, 0, 0, 1, 1, 1]
    assert (events.code.tolist(), events.labels.tolist()) == ([1, 7, 12] * 2, [1, 0, 0] * 2)


def brainvision(folder, data_uv, markers, channels=("Fz", "Cz", "Pz", "EOG")):
    """At 100 Hz. `markers` maps seconds to a stimulus's number, or to None for a new segment."""
    header, marks, signal = (folder / f"Child_01.{end}" for end in ("vhdr", "vmrk", "eeg"))
    common = f"[Common Infos]\nCodepage=UTF-8\nDataFile={signal.name}\n"
    header.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile={marks.name}\n"
        f"DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={len(channels)}\n"
        "SamplingInterval=10000\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n"
        + "".join(f"Ch{n}={name},,0.5,µV\n" for n, name in enumerate(channels, 1)),
        encoding="utf-8",
    )
    kinds = {s: "New Segment," if m is None else f"Stimulus,S{m:3}" for s, m in markers.items()}
    marks.write_text(
        f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}[Marker Infos]\n"
        + "".join(
            f"Mk{n}={kind},{round(time_s * 100) + 1},1,0\n"
            for n, (time_s, kind) in enumerate(({0: "New Segment,"} | kinds).items(), 1)
        )
    )
    (2 * data_uv.T).astype("<f4").tofile(signal)
    return header, marks, signal


DIGITS = {2: 7, 3.5: 1, 4: 13, 5: 9, 6.5: 7, 8: 2, 12: 15}


def child(folder, jump=None, markers=DIGITS, info="child_01.EEG 7 2 1\n"):
    """`jump` is a channel's row and a time."""
    data_uv = np.full((4, 10_000), 30_000.0)
    if jump:
        data_uv[jump[0], round(jump[1] * 100) :] -= 2500
    (folder / "info.txt").write_text(info, encoding="utf-8")
    return guess_the_number.load(*brainvision(folder, data_uv, markers), folder / "info.txt")


@pytest.mark.parametrize("before", ["", "\ufeff", "Child_011.eeg 1 1\n\n"])
def test_a_childs_digit_is_the_first_number_after_the_name(tmp_path, before):
    recording = child(tmp_path, info=before + "child_01.EEG 7 2 1\n")
    assert recording.events.onset_s.tolist() == [2, 3.5, 5, 6.5, 8]
    assert recording.events.labels.tolist() == [1, 0, 0, 1, 0]
    assert recording.channels == ("Fz", "Cz", "Pz")
    np.testing.assert_allclose(recording.data, 30_000)


def test_a_childs_digits_are_one_selection_among_nine(tmp_path):
    events = child(tmp_path).events
    lit = [np.array(events.symbols)[row].tolist() for row in events.flashes()]
    assert lit == [["7"], ["1"], ["9"], ["7"], ["2"]]
    assert (events.character.tolist(), len(events.symbols), events.grid) == ([0] * 5, 9, None)


def test_a_child_without_a_line_is_left_out(tmp_path):
    with pytest.raises(Skip, match=r"info\.txt has no line"):
        child(tmp_path, info="Child_02.eeg 7\n")


@pytest.mark.parametrize(
    ("jump", "end_s", "n_trials"),
    [((0, 11), 9.5, 5), ((1, 9.4), 8.9, 4), ((2, 6.6), 6.1, 3), ((3, 5), 9.5, 5), ((0, 1), 9.5, 5)],
    ids=["after the trials", "in the last", "midway", "in the EOG", "before the first marker"],
)
def test_a_childs_signal_ends_before_the_amplifier_fails(tmp_path, jump, end_s, n_trials):
    recording = child(tmp_path, jump)
    assert (recording.data.shape[1], len(recording.events)) == (round(end_s * 100), n_trials)
    lost = (f"the signal fails at {jump[1]:.1f} s; {5 - n_trials} later trials are left out",)
    assert recording.notes == (lost if n_trials < 5 else ())


def test_a_signal_that_fails_at_once_is_left_out(tmp_path):
    with pytest.raises(Skip, match=r"fails at 2\.5 s"):
        child(tmp_path, (0, 2.5))


def test_stray_markers_long_after_the_digits_are_not_trials(tmp_path):
    recording = child(tmp_path, markers=DIGITS | {90: 7, 90.02: 1})
    assert (len(recording.events), recording.data.shape[1]) == (5, 950)
    assert "2 later trials" in recording.notes[0]


def test_led_distractors_are_not_scored_and_segments_are_runs(tmp_path):
    markers = {1: 6, 2: 2, 3: 4, 4: 1, 5: 3, 6: None, 7: 4, 8: 2}
    recording = led.load_104(*brainvision(tmp_path, np.ones((1, 1000)), markers, ["Cz"]))
    events = recording.events
    assert (events.onset_s.tolist(), events.labels.tolist()) == ([2, 3, 7, 8], [1, 0, 0, 1])
    assert (recording.breaks, events.run.tolist()) == ((600,), [0, 0, 1, 1])


def test_mne_stays_silent_and_unconfigured(tmp_path):
    paths = brainvision(tmp_path, np.ones((1, 1000)), {1: 2, 2: 4, 20: 4}, ["Cz"])
    (home := tmp_path / "home").mkdir()
    script = "import sys, p300bench_datasets._real.led as led; led.load_104(*sys.argv[1:])"
    environment = os.environ | {"HOME": str(home), "USERPROFILE": str(home)}
    done = subprocess.run(
        [sys.executable, "-c", script, *paths], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert list(home.iterdir()) == []


def test_led_epochs_have_no_order_and_a_short_baseline(tmp_path):
    session = led.epoch_sessions()[0]
    paths = [tmp_path / Path(file.path).name for file in session.files]
    np.savetxt(tmp_path / "targets.txt", [1, 1, 0], newline="\r\n")
    heights = {"Fz": 1, "Cz": 2, "Pz": 3, "O1": 4}
    for name, height in heights.items():
        step = 50 + height * (np.arange(1024) >= 24)
        np.savetxt(tmp_path / f"raw_epochs_{name}.txt", [step] * 3, newline="\r\n")
    recording = session.load(*paths)
    assert (recording.events.onset_s, recording.events.labels.tolist()) == (None, [1, 1, 0])
    recipe = Recipe(band_hz=(None, None), rate_hz=None, baseline_s=(-0.1, 0))
    trials = p300bench.prepare(recording, recipe)
    assert dict(zip(trials.channels, trials.data[0, :, 0], strict=True)) == heights


def muse_runs(folder):
    paths = []
    for minute, marker in enumerate(("Marker", "Marker0")):
        table = np.tile([0.0, 1, 2, 3, 4, 999, 0], (1024, 1))
        table[:, 0] = 1.5e9 + np.arange(1024) % 100  # the clock steps back
        table[[256, 512, 1000], -1] = 1, 2, 1
        paths.append(folder / f"data_2017-02-04-15_0{minute}_13.csv")
        names = f"timestamps,TP9,AF7,AF8,TP10,Right AUX,{marker}"
        np.savetxt(paths[-1], table, delimiter=",", header=names, comments="")
    return paths


@pytest.mark.parametrize("load", [muse.load_visual, muse.load_auditory])
def test_muse_runs_are_joined_and_timed_by_row(tmp_path, load):
    recording = load(*muse_runs(tmp_path))
    events = recording.events
    assert (recording.data[:, 0].tolist(), recording.breaks) == ([1, 2, 3, 4], (1024,))
    assert (events.onset_s * 256).tolist() == [256, 512, 1000, 1280, 1536, 2024]
    assert (events.labels.tolist(), events.run.tolist()) == ([0, 1, 0] * 2, [0, 0, 0, 1, 1, 1])


def test_muse_visual_has_its_isi_and_day(tmp_path):
    conditions = muse.load_visual(*muse_runs(tmp_path)).events.conditions
    assert (set(conditions["isi_s"]), set(conditions["day"])) == ({0.6}, {"2017-02-04"})


def test_a_muse_gonogo_stimulus_follows_its_marker_and_stays_in_its_run(tmp_path):
    events = muse.load_gonogo(*muse_runs(tmp_path)).events
    assert (events.onset_s.tolist(), events.labels.tolist()) == ([1.5, 2.5, 5.5, 6.5], [0, 1] * 2)
