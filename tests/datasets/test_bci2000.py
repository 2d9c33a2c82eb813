import random
import re
import struct
import traceback

import numpy as np
import pytest

import p300bench
from bci2000_writer import SUBJECT_NAME, stimulus_states, write_bci2000
from p300bench import InputError
from p300bench_datasets._bci2000 import is_bci2000, read_bci2000

SIGNAL_UV = np.random.default_rng(0).normal(0, 20, (3, 400))
CHANNELS = ("Fz", "Cz", "P z")
CODES = np.array([3, 1, 5, 2, 4, 4, 2, 1, 5, 3])
LABELS = np.array([1, 1, 0, 0, 0, 1, 1, 0, 0, 0], bool)
ONSETS = np.r_[10:60:10, 200:250:10]


@pytest.fixture
def write(tmp_path):
    def write(states=None, channels=CHANNELS, **options):
        states = stimulus_states(400, ONSETS, CODES, LABELS) if states is None else states
        return write_bci2000(tmp_path / "run.dat", SIGNAL_UV, 256, channels, states, **options)

    return write


def edit(path, old, new):
    content = path.read_bytes()
    assert old in content
    path.write_bytes(content.replace(old, new, 1))
    return path


def test_a_file_laid_out_byte_by_byte(tmp_path):
    header = (
        b"HeaderLen= ### SourceCh= 2 StateVectorLength= 2\r\n[ State Vector Definition ]\r\n"
        b"Low 3 0 0 0\r\nAcross 9 0 0 3\r\n[ Parameter Definition ]\r\n"
        b"Source int SamplingRate= 240 128 1 4000 // rate\r\n"
        b"Source floatlist SourceChOffset= { a b } 0 10 0 % %\r\n"
        b"Source floatlist SourceChGain= 2 0.5 2 0 % %\r\n\r\n"
    )
    samples = struct.pack("<hhHhhH", -4, 11, 300 << 3 | 5, 6, 7, 0xF000 | 1 << 3)
    path = tmp_path / "run.dat"
    path.write_bytes(header.replace(b"###", b"%d" % len(header)) + samples)
    run = read_bci2000(path)
    assert run.data.tolist() == [[-2, 3], [2, -6]]
    assert (run.rate_hz, run.channels) == (240, ("Ch1", "Ch2"))
    assert (run.state("Low").tolist(), run.state("Across").tolist()) == ([5, 0], [300, 1])


@pytest.mark.parametrize(
    ("version", "dtype", "gain"),
    [
        ("1.0", "int16", "0.1"),
        ("1.1", "int16", "0.1muV"),
        ("1.1", "int32", "1e-4mV"),
        ("1.1", "float32", "1e-7V"),
        ("1.1", "float32", "100nV"),
        ("1.1", "float32", "0.1%B5V"),
    ],
)
def test_every_format_gives_microvolts(write, version, dtype, gain):
    path = write(version=version, dtype=dtype, gain=gain, offset=100)
    run = read_bci2000(path)
    np.testing.assert_allclose(run.data, SIGNAL_UV, atol=0.0501)
    assert (run.rate_hz, run.channels, run.warnings) == (256, CHANNELS, ())
    assert is_bci2000(path)


def test_a_rate_in_kilohertz(write):
    assert read_bci2000(write(parameters={"int SamplingRate": "1.2kHz"})).rate_hz == 1200


def test_channel_names_that_stop_early_or_repeat(write):
    assert read_bci2000(write(channels=["Pz"])).channels == ("Pz", "Ch2", "Ch3")
    run = read_bci2000(write(channels=["Pz", "Pz", "Cz"]))
    assert run.channels == ("Ch1", "Ch2", "Ch3")
    assert "twice" in run.warnings[0]


def test_a_speller_has_codes_and_characters(write):
    events = read_bci2000(write(grid=(2, 3))).events()
    np.testing.assert_array_equal(events.labels, LABELS)
    np.testing.assert_array_equal(events.onset_s, ONSETS / 256)
    np.testing.assert_array_equal(events.code, CODES)
    assert (events.grid, events.character.tolist()) == ((2, 3), [0] * 5 + [1] * 5)


def test_the_phase_parts_characters_that_have_no_pause(write):
    states = stimulus_states(400, np.arange(10, 110, 10), CODES, LABELS)
    states["PhaseInSequence"] = np.where(np.arange(400) == 58, 1, 2)
    events = read_bci2000(write(states, grid=(2, 3))).events()
    assert events.character.tolist() == [0] * 5 + [1] * 5


def test_groups_that_are_not_rows_and_columns_give_no_codes(write):
    events = read_bci2000(write(grid=(2, 2))).events()
    assert events.code is None
    np.testing.assert_array_equal(events.labels, LABELS)


CELLS = "A a 1 %20 b 1 % c 1 D d 1 E e 1 %25 f 1"


@pytest.mark.parametrize(
    ("definitions", "symbols"),
    [
        (f"6 3 {CELLS}", ("A", " ", "3", "D", "E", "%")),
        (f"6 {{ Display Enter Size }} {CELLS}", ("A", " ", "3", "D", "E", "%")),
        (f"6 1 {{ matrix 6 3 {CELLS} }}", None),
        (f"5 3 {CELLS}", None),
        (f"6 9 {CELLS}", None),
        (f"6 0 {CELLS}", None),
        ("6 many", None),
    ],
    ids=["counts", "labels", "menus", "too few", "cut short", "no column", "damaged"],
)
def test_a_spellers_symbols_come_from_its_header(write, definitions, symbols):
    path = write(grid=(2, 3), parameters={"matrix TargetDefinitions": definitions})
    assert read_bci2000(path).events().symbols == symbols


@pytest.mark.parametrize("grid", [(2, 3), None], ids=["matrix", "StimulusPresentation"])
def test_symbols_that_flash_singly(write, grid):
    codes, onsets = np.tile([6, 2, 3, 1, 5, 4], 2), np.r_[10:70:10, 200:260:10]
    path = write(stimulus_states(400, onsets, codes, codes == np.repeat([2, 5], 6)), grid=grid)
    ((_, recording),) = p300bench.load(path, paradigm="speller")
    for events in (read_bci2000(path).events(), recording.events):
        np.testing.assert_array_equal(events.flashes(), np.eye(6)[codes - 1])
        assert (events.grid, events.character.tolist()) == (None, [0] * 6 + [1] * 6)


def test_an_oddballs_rare_stimulus_is_no_selection(write):
    codes = np.array([1, 1, 2, 1, 1] * 2)
    events = read_bci2000(write(stimulus_states(400, ONSETS, codes, codes == 2))).events()
    assert (events.flashes(), events.character) == (None, None)


def test_stimulus_presentation_with_a_stimulus_repeated_without_a_gap(write):
    onsets = np.arange(0, 100, 10)
    events = read_bci2000(write(stimulus_states(400, onsets, CODES, LABELS, length=10))).events()
    np.testing.assert_array_equal(events.onset_s, onsets / 256)
    np.testing.assert_array_equal(events.labels, LABELS)
    assert (events.code, events.character) == (None, None)


def test_a_run_without_labels_says_so(write):
    with pytest.raises(InputError, match=r"run\.dat.*none of its 10 stimuli.*copy mode"):
        read_bci2000(write(stimulus_states(400, ONSETS, CODES, 0 * LABELS))).events()
    with pytest.raises(InputError, match=r"no state StimulusCode.*Running"):
        read_bci2000(write({})).events()


@pytest.mark.parametrize("lost_bytes", [1, 15])
def test_a_signal_cut_short_within_a_sample_or_a_block(write, lost_bytes):
    path = write(parameters={"int SampleBlockSize": "8"})
    path.write_bytes(path.read_bytes()[:-lost_bytes])
    run = read_bci2000(path)
    np.testing.assert_allclose(run.data, SIGNAL_UV[:, :399], atol=1e-4)
    assert "cut short" in run.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"SourceCh= 3", b"SourceCh= 999999999", "SourceCh is '999999999'"),
        (b"StatevectorLen= 3", b"StatevectorLen= 999999999", "StatevectorLen is"),
        (b"HeaderLen=    ", b"HeaderLen= 999", "ends after"),
        (b"HeaderLen=    ", b"HeaderLen= 999999", "HeaderLen is"),
        (b"// a comment", b"// an edited comment", "does not end after"),
        (b"// a comment", b"//", "does not end after"),
        (b"float32", b"float16", "DataFormat is 'float16'"),
        (b"BCI2000V= 1.1", b"BCI2000V= 9.0", "expected 1.0 or 1.1"),
        (b"256Hz", b"000Hz", "SamplingRate is 0 Hz"),
        (b"0.1muV", b"0.1muA", "SourceChGain holds '0.1muA'"),
        (b"Gain= 3", b"Gain= 2", "2 values for 3 channels"),
        (b"Gain= 3", b"Gain= 9", "announces 9 values"),
        (b"Running 1 0 0", b"Running 1 0 9", "outside the vector"),
    ],
)
def test_a_damaged_header_is_named(write, old, new, message):
    with pytest.raises(InputError, match=rf"run\.dat.*{re.escape(message)}"):
        read_bci2000(edit(write(), old, new))


def test_too_long_a_signal_is_refused(write, monkeypatch):
    monkeypatch.setattr("p300bench_datasets._bci2000.MAX_VALUES", 1000)
    with pytest.raises(InputError, match="400 samples of 3 channels pass the limit"):
        read_bci2000(write())


def test_other_files(tmp_path):
    path = tmp_path / "other.dat"
    with pytest.raises(InputError, match="cannot read"):
        read_bci2000(path)
    path.write_bytes(bytes(range(256)))
    assert not is_bci2000(path)
    with pytest.raises(InputError, match="lacks HeaderLen"):
        read_bci2000(path)


def test_the_subjects_name_is_dropped_even_from_a_line_that_ran_into_another(write):
    names = f"3 SubjectName= {SUBJECT_NAME}"
    with pytest.raises(InputError) as caught:
        read_bci2000(write(parameters={"list ChannelNames": names}))
    assert SUBJECT_NAME not in str(caught.value)
    assert SUBJECT_NAME not in repr(read_bci2000(write()))


def test_fuzzing_gives_only_input_errors_and_never_the_subjects_name(write):
    path = write(grid=(2, 3))
    clean, rng = path.read_bytes(), random.Random(0)
    words = list(re.finditer(rb"\S+", clean[: clean.index(b"\r\n\r\n")]))
    odd = [b"0", b"-1", b"99999", b"1e999", b"nan", b"%", b"{", b"[", b"\xff", b"\n", b"//", b"7"]
    n_refused = 0
    for _ in range(1000):
        content = bytearray(clean)
        for word in rng.sample(words, rng.randint(1, 3)):
            start, stop = word.span()
            content[start:stop] = rng.choice(odd).ljust(stop - start)[: stop - start]
        for _ in range(rng.randint(0, 5)):
            content[rng.randrange(len(content))] = rng.randrange(256)
        path.write_bytes(content[: rng.choice([None, None, rng.randrange(len(content))])])
        try:
            run = read_bci2000(path)
            shown = repr((run.channels, run.states, run.warnings, len(run.events())))
        except InputError as error:
            shown = "".join(traceback.format_exception(error))
            n_refused += 1
        assert SUBJECT_NAME not in shown
    assert 100 < n_refused < 900
