"""Which channel holds the markers, and how its values become codes."""

import mne
import numpy as np
import pytest

import eeg_files as files
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=24)
CODES = EEG.trigger(held=5)
SWAPPED = np.where(CODES, 3 - CODES, 0)


def raw_with(lines, kind="stim"):
    kinds = ["eeg"] * 3 + [kind] * len(lines)
    info = mne.create_info([*EEG.channels, *lines], RATE_HZ, kinds)
    return mne.io.RawArray(np.vstack([EEG.data * 1e-6, *lines.values()]), info, verbose="error")


def csv_with(path, lines):
    wide = EEG.but(data=np.vstack([EEG.data, *lines.values()]), channels=(*EEG.channels, *lines))
    return files.csv(path / "a.csv", wide.but(codes=0 * EEG.codes))


@pytest.mark.parametrize("flags", [FLAGS, {"markers": "cz2", **FLAGS}, {"target": "Cz2/2"}])
def test_a_trigger_under_any_name(flags):
    assert_same(read(raw_with({"Cz2": CODES * 1e-6}, "eeg"), **flags), EEG)


@pytest.mark.parametrize("noise", [0, 0.02])
def test_levels_that_are_no_whole_numbers(noise):
    line = 0.4 + 1.65 * CODES + np.random.default_rng(0).normal(0, noise, len(CODES))
    recording = read(raw_with({"input": line}, "misc"), markers="input", **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "the levels of input")


def test_sources_that_agree_are_one():
    raw = raw_with({"A": CODES, "B": np.roll(CODES, 1)})
    assert_same(read(raw, **FLAGS), EEG)
    assert_same(read(raw, target="A/2", nontarget="A/1"), EEG)


def test_sources_that_disagree():
    raw = raw_with({"A": CODES, "B": SWAPPED})
    with pytest.raises(InputError, match=r"disagree.*--markers A, --markers B"):
        read(raw, **FLAGS)
    assert_same(read(raw, markers="A", **FLAGS), EEG)
    assert_same(read(raw, target="B/1"), EEG)


def test_annotations_that_disagree_with_a_channel():
    raw = raw_with({"A": SWAPPED}).set_annotations(EEG.raw().annotations)
    with pytest.raises(InputError, match="--markers annotations"):
        read(raw, **FLAGS)
    assert_same(read(raw, markers="annotations", **FLAGS), EEG)


def test_a_target_that_one_source_has_settles_it():
    recording = read(raw_with({"B": np.roll(CODES == 2, 50), "A": CODES}), **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "not scored are those of B (6)")


@pytest.mark.parametrize(
    ("name", "words"), [("Triger", "Did you mean Trigger"), ("Cz", "Cz holds no whole numbers")]
)
def test_a_name_that_gives_no_markers(name, words):
    with pytest.raises(InputError, match=words):
        read(raw_with({"Trigger": CODES}), markers=name, **FLAGS)


def test_a_column_of_zeros_is_named(tmp_path):
    with pytest.raises(InputError, match="Marker holds only zeros"):
        read(csv_with(tmp_path, {}), **FLAGS)


def test_a_channel_for_each_event_beside_their_summary():
    raw = raw_with({"DIN2": CODES == 2, "DIN1": CODES == 1, "STI 014": SWAPPED})
    assert_same(read(raw, target="DIN2", nontarget="DIN1"), EEG)
    assert_same(read(raw, target="DIN2"), EEG)
    assert_same(read(raw, target=1, nontarget=2), EEG)


@pytest.mark.parametrize("idle", [0, 1])
def test_digital_pins(idle, tmp_path):
    target, nontarget = "Digital Channel 0 (D11)", "Digital Channel 1 (D12)"
    path = csv_with(tmp_path, {target: (CODES == 2) ^ idle, nontarget: (CODES == 1) ^ idle})
    assert_same(read(path, target=target, nontarget=nontarget), EEG)
    assert_same(read(path, markers=["D11", "D12"], target=target), EEG)


@pytest.mark.parametrize(("held", "bit"), [(1, 256), (5, 256), (5, 128), (5, 4096)])
def test_a_second_device_on_the_upper_bits(held, bit):
    line = EEG.trigger(held)
    for onset in EEG.onsets[::3]:
        line[onset + 60 : onset + 170] += bit
    recording = read(raw_with({"Status": line + 2**20}), **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, f"{bit + 1} as 1")


def test_large_codes_of_one_device_stay():
    line = np.array([0, 1, 257])[CODES]
    assert_same(read(raw_with({"Status": line}), target=257, nontarget=1), EEG)


def test_lines_that_settle_within_two_milliseconds():
    data, line = np.repeat(EEG.data, 16, axis=1), np.repeat(np.array([0, 1, 7])[CODES], 16)
    for onset in 16 * EEG.onsets[EEG.codes == 2]:
        line[onset : onset + 3] = 1, 1, 5
        line[onset + 80 : onset + 82] = 1
    events = read(data, rate_hz=16 * RATE_HZ, labels=line, target=7, nontarget=1).events
    np.testing.assert_array_equal(events.onset_s * RATE_HZ, EEG.onsets)
    np.testing.assert_array_equal(events.labels, EEG.codes == 2)


@pytest.mark.parametrize(
    ("ending", "rest", "ranges"),
    [("bdf", 0x1C0000, (-187470, 187470, -(2**23), 2**23 - 1)), ("edf", 0, (0, 1, 0, 1))],
)
def test_status_is_neither_scaled_nor_clipped(ending, rest, ranges, tmp_path):
    path = files.edf(tmp_path / f"a.{ending}", EEG, trigger=CODES + rest)
    content = bytearray(path.read_bytes())
    for field, value in enumerate(ranges):  # of the last of four channels
        at = 256 + 4 * 104 + field * 32 + 24
        content[at : at + 8] = str(value).ljust(8).encode()
    path.write_bytes(content)
    assert_same(read(path, **FLAGS), EEG)


def test_emotiv(tmp_path):
    others = {"RAW_CQ": EEG.data[0], "MarkerType": CODES > 0, "MARKER_HARDWARE": CODES}
    eeg = EEG.but(data=np.vstack([EEG.data, *others.values()]), channels=(*EEG.channels, *others))
    assert_same(read(files.edf(tmp_path / "a.edf", eeg, trigger=0 * CODES), **FLAGS), EEG)
