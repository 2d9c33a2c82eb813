"""The text files of OpenViBE, BrainFlow, Emotiv and BciPy give the recording that was written."""

import json

import numpy as np
import pytest

import eeg_files as files
import text_tools as tools
from eeg_files import FLAGS, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=8)


@pytest.mark.parametrize(
    "write",
    [
        tools.openvibe,
        tools.old_emotiv,
        tools.emotiv_pro,
        tools.emotiv_pro_with_list,
        tools.channel_rows,
    ],
)
def test_a_file_or_its_folder(write, tmp_path):
    for source in (write(tmp_path / "a.md.pm.csv", EEG), tmp_path):
        recording = read(source, **FLAGS)
        assert_same(recording, EEG)
        assert recording.breaks == ()
        assert not noted(recording, "rate")


def test_openvibes_own_codes_need_no_flags(tmp_path):
    path = tools.openvibe(tmp_path / "a.csv", EEG, codes=(33286, 33285))
    assert_same(read(path), EEG)
    assert_same(read(path, target=33285, markers="Event Id"), EEG)


def test_openvibes_features_are_no_signal(tmp_path):
    path = tools.openvibe(tmp_path / "a.csv", EEG)
    path.write_text(path.read_text().replace("Time:128Hz,Epoch", "Time:3,End Time"))
    with pytest.raises(InputError, match="features, spectra or matrices"):
        read(path, **FLAGS)


@pytest.mark.parametrize(
    ("board", "width", "rate_hz", "n_eeg", "first", "package", "last_name"),
    [
        ("Cyton:", 24, 250, 8, 1, 0, "ch8"),
        ("Daisy:", 32, 125, 16, 1, 0, "ch16"),
        ("synthetic", 32, 250, 16, 1, 0, "ch16"),
        ("Ganglion", 15, 200, 4, 1, 0, "ch4"),
        ("Muse 2 ", 8, 256, 4, 1, 0, "TP10"),
        ("Muse 2016", 7, 256, 4, 1, 0, "TP10"),
        ("Unicorn", 19, 250, 8, 0, 15, "PO8"),
    ],
)
def test_brainflow(board, width, rate_hz, n_eeg, first, package, last_name, tmp_path):
    eeg = EEG.but(data=np.random.default_rng(1).normal(0, 10, (n_eeg, EEG.data.shape[1])))
    path = tools.brainflow(tmp_path / "a.csv", eeg, width, rate_hz, first, package)
    recording = read(path, **FLAGS)
    assert (recording.rate_hz, recording.channels[-1]) == (rate_hz, last_name)
    np.testing.assert_allclose(recording.data, eeg.data, atol=1e-3)
    np.testing.assert_allclose(recording.events.onset_s * rate_hz, eeg.onsets)
    assert noted(recording, board)


def test_brainflows_channels_are_named_or_chosen_by_the_user(tmp_path):
    path = tools.brainflow(tmp_path / "a.csv", EEG, 15, 200)
    assert read(path, channels="Fz,Cz,Pz,Oz", **FLAGS).channels == ("Fz", "Cz", "Pz", "Oz")
    np.testing.assert_allclose(read(path, channels="ch2", **FLAGS).data, EEG.data[1:2], atol=1e-3)


def test_a_table_as_wide_as_a_boards_at_another_rate_keeps_its_channels(tmp_path):
    assert len(read(tools.brainflow(tmp_path / "a.csv", EEG, 8, 128), **FLAGS).channels) == 5


def test_emotivs_list_gives_the_markers_their_words(tmp_path):
    assert_same(read(tools.emotiv_pro_with_list(tmp_path / "a.csv", EEG, marked=True)), EEG)


@pytest.mark.parametrize("old", [False, True])
def test_bcipy(old, tmp_path):
    for source in (tools.bcipy(tmp_path / "raw_data.csv", EEG, old), tmp_path):
        assert_same(read(source), EEG)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("parameters.json", {"static_trigger_offset": {"value": "0.1"}}),
        ("devices.json", [{"name": "Eyes"}, {"name": "DSI-24", "static_offset": 0.1}]),
    ],
)
def test_bcipys_static_offset_is_added(name, settings, tmp_path):
    (tmp_path / name).write_text(json.dumps(settings))
    recording = read(tools.bcipy(tmp_path / "raw_data.csv", EEG, delay_s=0.1))
    assert_same(recording, EEG)
    assert noted(recording, f"0.1 s, the offset in {name}")


def test_bcipys_triggers_are_placed_across_a_gap(tmp_path):
    path = tools.bcipy(tmp_path / "raw_data.csv", EEG)
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(lines[: 3 + 600] + lines[3 + 620 :]))
    onsets = EEG.onsets - 20 * (EEG.onsets > 600)
    assert_same(read(path), EEG.but(data=np.delete(EEG.data, range(600, 620), 1), onsets=onsets))


def test_bcipy_names_damaged_or_missing_triggers(tmp_path):
    path = tools.bcipy(tmp_path / "raw_data.csv", EEG)
    (tmp_path / "triggers.txt").write_text("A target 1.5\nB nontarget\n")
    with pytest.raises(InputError, match=r"triggers\.txt: line 2 is 'B nontarget'"):
        read(path)
    (tmp_path / "triggers.txt").unlink()
    with pytest.raises(InputError, match=r"triggers\.txt, which is not beside it"):
        read(path)
