"""The adapters of guger-speller, wadsworth-sample and robot-panel, on generated files."""

import numpy as np
import pytest
from scipy.io import savemat

from p300bench import InputError
from p300bench_datasets._real import guger, robot_panel, wadsworth

ROUND = np.arange(1, 13)


def state(n_samples, onsets, values):
    """Each value lasts for four samples."""
    held = np.zeros(n_samples)
    held[np.add.outer(onsets, np.arange(4))] = np.reshape(values, (-1, 1))
    return held


def flashes(first, n_codes, interval):
    """The onsets of two characters of one round each."""
    return first + np.add.outer([0, 2000], interval * np.arange(n_codes)).ravel()


def guger_subject(folder, codes, targets, interval=20, broken=()):
    onsets, table = flashes(1536, len(codes), interval), np.zeros((11, 6000))
    table[1:9] = np.arange(1, 9)[:, None]
    table[1:9, :1280] = 30_000
    table[list(broken), 3000] = -4000
    table[9] = state(6000, onsets, np.tile(codes, 2))
    table[10] = state(6000, onsets, np.tile(targets, 2))
    savemat(folder / "s1.mat", {"s1": {"train": table, "test": table}})
    return guger.load(folder / "s1.mat")


@pytest.mark.parametrize("interval", [20, 44, 48])
def test_guger_loses_its_transients_and_puts_rows_first(tmp_path, interval):
    recording = guger_subject(tmp_path, ROUND, np.isin(ROUND, [6, 8]), interval)
    events = recording.events
    assert (recording.data == np.arange(1, 9)[:, None]).all()
    assert (recording.breaks, recording.notes) == ((4720,), ())
    assert (events.onset_s[[0, 1, 24]] * 256).tolist() == [256, 256 + interval, 4720 + 256]
    assert (events.character[::12].tolist(), events.run[::12].tolist()) == (
        [0, 1, 2, 3],
        [0, 0, 1, 1],
    )
    both = events.flashes()[events.labels].all(axis=0).reshape(6, 6)
    assert np.argwhere(both).tolist() == [[1, 5]]  # the second row and the sixth column


@pytest.mark.parametrize("first_code", [1, 13])
def test_guger_characters_that_flash_singly(tmp_path, first_code):
    events = guger_subject(tmp_path, first_code + np.arange(36), np.arange(36) == 20).events
    np.testing.assert_array_equal(events.flashes(), np.tile(np.eye(36), (4, 1)))
    assert (events.grid, events.code[events.labels].tolist()) == (None, [21] * 4)


@pytest.mark.parametrize(
    ("codes", "targets"), [(np.ones(36), [20]), (np.arange(1, 37), [3, 20])], ids=["one", "groups"]
)
def test_guger_codes_of_an_unforeseen_kind_cost_only_the_layout(tmp_path, codes, targets):
    events = guger_subject(tmp_path, codes, np.isin(np.arange(36), targets)).events
    assert (events.flashes(), len(events), events.labels.sum()) == (None, 144, 4 * len(targets))


def test_guger_broken_channels_are_named_and_kept(tmp_path):
    recording = guger_subject(tmp_path, ROUND, np.isin(ROUND, [6, 8]), broken=[2, 8])
    assert recording.notes[0].endswith("stored: Cz, PO8")
    assert len(recording.channels) == 8


def wadsworth_run(folder, name, target_codes=None):
    onsets = 100 + np.add.outer([0, 1000, 2000], 42 * np.arange(12)).ravel()
    codes = np.tile(ROUND, (3, 1))
    states = {"Flashing": np.ones(36), "StimulusCode": codes}
    if target_codes:
        states["StimulusType"] = list(map(np.isin, codes, target_codes))
    content = {key: state(3000, onsets, v).astype(np.uint8)[:, None] for key, v in states.items()}
    content["signal"] = np.tile(np.arange(64, dtype=np.int16), (3000, 1))
    savemat(folder / f"{name}.mat", content)
    return folder / f"{name}.mat"


def test_wadsworth_session_12_is_labelled_by_its_text(tmp_path):
    recording = wadsworth.load(*(wadsworth_run(tmp_path, n) for n in ("AAS012R03", "AAS012R04")))
    stored_codes = np.tile(ROUND, 6)[recording.events.labels].reshape(6, 2).tolist()
    assert stored_codes == [[2, 8], [1, 7], [1, 9], [4, 9], [3, 8], [5, 7]]  # HAM and PIE
    assert (recording.breaks, recording.microvolts) == ((3000,), False)
    assert recording.data[recording.channels.index("Cz"), 0] == 10


def test_wadsworth_stored_labels_must_agree_with_the_text(tmp_path):
    cat = [[3, 7], [1, 7], [2, 10]]
    assert wadsworth.load(wadsworth_run(tmp_path, "AAS010R01", cat)).events.labels.sum() == 6
    with pytest.raises(InputError, match="disagree"):
        wadsworth.load(wadsworth_run(tmp_path, "AAS010R02", cat))


def test_robot_sessions_are_named_after_their_folders():
    sessions = robot_panel.sessions()
    names = " ".join(f"{session.subject}/{session.name}" for session in sessions)
    assert names == "A/2 A/3-1 A/3-2 B/2 B/3 C/2 D/2 E/2 H/3 I/3 J/3"
    assert {len(session.files) for session in sessions} == {2}


def test_robot_blocks_are_runs_without_padding_and_idle_ones_are_left_out(tmp_path):
    onsets, codes = 256 + 56 * np.arange(7), np.array([3, 1, 2, 7, 6, 5, 4])
    signal = np.ones((3, 1000, 8)) * np.reshape([1, 2, 3], (3, 1, 1))
    signal[0, 900:] = signal[0, 500] = 0
    content = {
        "Signal": signal,
        "Flashing": [state(1000, onsets, np.ones(7))] * 3,
        "StimulusCode": [state(1000, onsets, codes)] * 3,
        "StimulusType": [state(1000, onsets, codes == target) for target in (5, 0, 1)],
        "TargetChar": np.array(["Down", "Idle", "On"], object),
    }
    savemat(path := tmp_path / "H3112.mat", content)
    recording = robot_panel.load(path, path)
    events = recording.events
    assert recording.breaks == (900, 1900, 2800)
    assert recording.data[0, [899, 900]].tolist() == [1, 3]
    assert (events.onset_s[::7] * 256).tolist() == [256, 1156, 2156, 3056]
    assert events.run.tolist() == events.character.tolist() == np.repeat(range(4), 7).tolist()
    lit = np.argwhere(events.flashes()[events.labels])[:, 1]
    assert [events.symbols[button] for button in lit] == ["Down", "On"] * 2
