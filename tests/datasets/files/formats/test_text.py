"""CSV as people and tools save it gives the values of the clean file, or names the fault."""

import numpy as np
import pytest

import eeg_files as files
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read, text
from p300bench import InputError

EEG = files.generate(n_trials=8)
HEADER, *BODY = ROWS = files.rows(EEG)
CLEAN = text(ROWS)
GERMAN = text(ROWS, ";").replace(".", ",")
WITH_UNITS = CLEAN.replace("z,", "z (µV),", 3)
SPARSE = [row[:-1] if row[-1] == "0" else row for row in BODY]
WORDS = {"0": "", "1": "Non-Target", "2": "TARGET"}
TURNED = text(zip(*ROWS, strict=True))
NOTED = text([[*HEADER, "Note"], *([*r, "hello" * (n == 99)] for n, r in enumerate(BODY))])

VARIANTS = {
    "line break in a cell": NOTED.replace("hello", '"he blinked,\n\nand ""coughed"""'),
    "line break in the header": CLEAN.replace("Cz", '"Cz\n(uV)"'),
    "a row for each channel": TURNED,
    "the same under a title": "Oddball, day 2\n" + TURNED.replace(",", ";").replace(".", ","),
    "the same with sparse markers": TURNED[: TURNED.index("Marker")]
    + ",".join(["Marker", *(row[-1].strip("0") for row in BODY)]).rstrip(","),
    "the same from pandas": ",".join(["", *map(str, range(len(BODY)))]) + f"\n{TURNED}",
    "markers under any name": CLEAN.replace("Marker", "Foo"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": text(ROWS, "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": WITH_UNITS.encode("cp1252"),
    "Windows-1250": f"Měření č. 1\n{WITH_UNITS}".encode("cp1250"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "quoted decimal commas": text([[f'"{c}"'.replace(".", ",") for c in row] for row in ROWS]),
    "thousands": GERMAN.replace("\n10", "\n1.0"),
    "Excel's hint": f"sep=;\n{GERMAN}",
    "titles": f"Oddball study, day 2,,,\nSubject,3\n\n{CLEAN}",
    "comments": f"# a, b, c, d, e\n{text(ROWS[:50])}# paused\n{text(ROWS[50:])}End of file\n",
    "commented header": f"# {CLEAN}",
    "row of units": text([HEADER, ["s", "uV", "uV", "uV", ""], *BODY]),
    "empty rows": f"\n{text(ROWS[:50])}\n,,,,\n{text(ROWS[50:])},,,,\n\n",
    "missing times": text([HEADER, ["", *BODY[0][1:]], *BODY[1:-1], ["nan", *BODY[-1][1:]]]),
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "spaces": text(ROWS, " , "),
    "aligned": text([[cell.rjust(12) for cell in row] for row in ROWS], ""),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "true minus": CLEAN.replace("-", "−"),
    "unnamed markers": CLEAN.replace("Marker", ""),
    "markers beyond the header": CLEAN.replace(",Marker", ""),
    "markers that start late": text([HEADER, *SPARSE]),
    "unnamed markers that start late": text([HEADER[:-1], *SPARSE]),
    "markers as decimals": text([HEADER, *([*row[:-1], row[-1] + ".0"] for row in BODY)]),
    "markers with a prefix": text([HEADER, *([*r[:-1], f"S  {r[-1]}"] for r in BODY)]),
    "pandas' index": text([["", *HEADER], *([str(n), *row] for n, row in enumerate(BODY))]),
    "R's row names": text([HEADER, *([f'"{n}"', *row] for n, row in enumerate(BODY, 1))]),
    "milliseconds": text([HEADER, *([f"{float(r[0]) * 1e3:.1f}", *r[1:]] for r in BODY)]),
    "dates": text(
        [HEADER]
        + [
            [str(np.datetime64("2020-01-01T23:59:55") + np.timedelta64(n * 7812500, "ns")), *r[1:]]
            for n, r in enumerate(BODY)
        ]
    ),
    "rate in a title": "Sampling rate (Hz): 128\n" + text([row[1:] for row in ROWS]),
}


def saved(tmp_path, content):
    path = tmp_path / "a.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("name", VARIANTS)
def test_a_variant_gives_the_clean_values(name, tmp_path):
    recording = read(saved(tmp_path, VARIANTS[name]), **FLAGS)
    assert_same(recording, EEG)
    assert recording.breaks == ()


def test_words_need_no_flags(tmp_path):
    content = text([HEADER, *([*row[:-1], WORDS[row[-1]]] for row in BODY)])
    assert_same(read(saved(tmp_path, content)), EEG)


@pytest.mark.parametrize("name", ["Digital 0 (D11)", "Picture", "Stimulus index", "Stim time"])
def test_any_column_can_hold_the_markers(name, tmp_path):
    body = ([*row[:-1], "0", WORDS[row[-1]] if name == "Picture" else row[-1]] for row in BODY)
    flags = {} if name == "Picture" else FLAGS
    path = saved(tmp_path, text([[*HEADER, name], *body]))
    assert_same(read(path, markers=name, **flags), EEG)


def test_a_count_of_trials_gives_no_rate(tmp_path):
    body = ([*row[1:], str(n // 77)] for n, row in enumerate(BODY))
    with pytest.raises(InputError, match="add --rate"):
        read(saved(tmp_path, text([[*HEADER[1:], "Nummer"], *body])), **FLAGS)


def test_long_runs_of_equal_length_are_no_epochs(tmp_path):
    assert len(read(saved(tmp_path, CLEAN * 6), **FLAGS).breaks) == 5


@pytest.mark.parametrize("rows", [BODY, list(zip(*BODY, strict=True))], ids=["samples", "channels"])
def test_without_a_header_channels_are_numbered_or_named_by_the_user(rows, tmp_path):
    path = saved(tmp_path, text(rows))
    assert_same(read(path, **FLAGS), EEG.but(channels=("ch1", "ch2", "ch3")))
    assert_same(read(path, channels="Fz,Cz,Pz", **FLAGS), EEG)


def test_openbci(tmp_path):
    names = tuple(f"EXG Channel {n}" for n in range(3))
    header = ["Sample Index", *names, "Accel Channel 0", "Other", "Timestamp", "Marker Channel"]
    # Its time stamps are those of the packets' arrival, which come in bursts.
    body = [
        [f"{n % 256}.0", *row[1:4], "0.02", "192.0", f"{1.6e9 + n // 60 * 60 / 128:.3f}", row[4]]
        for n, row in enumerate(BODY)
    ]
    title = "%OpenBCI Raw EXG Data\n%Number of channels = 3\n%Sample Rate = 128 Hz\n"
    recording = read(saved(tmp_path, title + text([header, *body], ", ")), **FLAGS)
    assert_same(recording, EEG.but(channels=names))
    assert recording.breaks == ()
    dropped = read(saved(tmp_path, title + text([header, *body[:200], *body[203:]])), **FLAGS)
    assert dropped.breaks == (200,)
    old = read(saved(tmp_path, title + text(body, ", ")), **FLAGS)
    assert_same(old, EEG.but(channels=("ch1", "ch2", "ch3")))


def test_mind_monitor_gives_markers_rows_of_their_own(tmp_path):
    rows = [["TimeStamp", "Alpha_Fz", "RAW_Fz", "RAW_Cz", "RAW_Pz", "AUX_RIGHT", "Elements"]]
    for row in BODY:
        rows += [[row[0], "", "", "", "", "", f"/Marker/{row[4]}"]] * (row[4] != "0")
        rows += [[row[0], "0.5", *row[1:4], "800.1", ""]]
    assert_same(read(saved(tmp_path, text(rows)), **FLAGS), EEG)


def test_joined_files_become_runs(tmp_path):
    for second in (CLEAN, text(BODY)):
        recording = read(saved(tmp_path, CLEAN + second), **FLAGS)
        assert recording.breaks == (len(BODY),)
        assert recording.rate_hz == RATE_HZ
        np.testing.assert_array_equal(recording.events.run, np.repeat([0, 1], 8))
        assert noted(recording, "split into 2 runs")


@pytest.mark.parametrize("last", ["1011", "1011.0000,3.", "1011.0000,3.1,4.1,-"])
def test_a_last_row_that_is_cut_short_is_left_out(last, tmp_path):
    recording = read(saved(tmp_path, CLEAN + last), **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "cut short")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (text([HEADER, ["#DIV/0!", *BODY[0][1:]], *BODY[1:]]), "line 2 has '#DIV/0!'"),
        (text([HEADER]), "no rows"),
        (text(ROWS[:4]), "only 3 rows"),
        (text([["#DIV/0!", *BODY[0][1:]], *BODY[1:]]), "line 1 has '#DIV/0!'"),
        ("# a\n# b\n", "nothing but comments"),
        (text([HEADER, *([str(n), *r[1:]] for n, r in enumerate(BODY))]), "times in time do not"),
        (TURNED.replace("\nCz,", "\nCz,1,"), "line 3 has 1410 cells, and others have 1409"),
        (text(zip(*ROWS[:900], ["1007", "3", "x", "1", "0"], strict=True)), "column 901 .*row Cz"),
        (NOTED.replace("hello", '"one\n1001.0,1,2,3,0,two"'), "line 101 opens a quot"),
        (text([HEADER, *([f"{n % 128 / 128}", *r[1:]] for n, r in enumerate(BODY))]), "of epochs"),
        (text([*ROWS[:2], ["1000.0078", "3.1", "4.x", "1", "0"], *ROWS[3:]]), "line 3 has '4.x'"),
        (text([*ROWS[:900], ["1007.0234", "3.1", "oops", "1", "0"]]), "line 901 has 'oops'.*Cz"),
        (CLEAN.replace(".", ","), "more cells than its header"),
        (text([*ROWS[:900], ["1007.0234", "3", "1", "4", "5", "0"], *ROWS[901:]]), "line 901"),
        (text([*ROWS[:900], ["1007.0234", "3.5", "2", "0"], *ROWS[901:]]), "line 901"),
        (text([row[1:] for row in ROWS]), "add --rate"),
        (text([row[:-1] for row in ROWS]), "no markers"),
        (text([[row[0], row[-1]] for row in ROWS]), "no column of EEG"),
        (text([*ROWS[:900], ['"1007', "3", "1", "4", "0"], *ROWS[901:]]), "line 901 opens a quot"),
    ],
    ids=range(20),
)
def test_a_fault_is_named(content, message, tmp_path):
    with pytest.raises(InputError, match=rf"a\.csv: .*({message})"):
        read(saved(tmp_path, content), **FLAGS)
