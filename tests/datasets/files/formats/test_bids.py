"""BIDS's tables and folders, and EEGLAB's boundaries."""

import numpy as np
import pytest
import scipy.io

import eeg_files as files
import p300bench
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=8)
STEM = "sub-01/ses-a/eeg/sub-01_ses-a_task-p3_run-1"


def events(path, target="n/a\t2", nontarget="n/a\t1", more=""):
    cells = np.where(EEG.codes == 2, target, nontarget)
    rows = [f"{at / RATE_HZ}\t{cell}\n" for at, cell in zip(EEG.onsets, cells, strict=True)]
    path.write_text("onset\ttrial_type\tvalue\n" + "".join(rows) + more)


@pytest.fixture
def root(tmp_path):
    files.brainvision(tmp_path / "set" / f"{STEM}_eeg.vhdr", EEG.but(codes=EEG.codes + 50))
    return tmp_path / "set"


@pytest.mark.parametrize(
    ("cells", "flags", "note"),
    [
        (("Marker/1.0\t2", "Marker/0.0\t1"), FLAGS, "with the events' value"),
        (("Marker/1.0\t2", "Marker/0.0\t1"), {"target": 1, "nontarget": 0}, "trial_type"),
        (("2\t1", "1\t2"), FLAGS, "for a value, write value=2"),
        (("2\t1", "1\t2"), {"target": "value=1", "nontarget": "value=2"}, None),
        (("1\t2", "2\t1"), {"markers": "value", **FLAGS}, None),
        (("S 12\t2", "S 11\t1"), {"target": 12}, None),
        (("12\trare", "11\tfrequent"), {}, None),
        (("high\t2", "low\t1"), {"target": "high", "nontarget": 1}, None),
    ],
)
def test_either_column_can_be_named(root, cells, flags, note):
    events(root / f"{STEM}_events.tsv", *cells)
    recording = read(root, **flags)
    assert_same(recording, EEG)
    assert noted(recording, note) if note else recording.notes == ()


@pytest.mark.parametrize(
    "prefix", ["", "task-p3_", "sub-01/sub-01_", "sub-01/ses-a/eeg/sub-01_ses-a_run-01_"]
)
def test_inherited_tables_are_used_and_are_dependencies(root, prefix):
    tables = [root / f"{prefix}{kind}.tsv" for kind in ("events", "channels")]
    events(tables[0])
    tables[1].write_text("name\ttype\tstatus\nFz\tEEG\tbad\n")
    events(root / "sub-01/ses-a/eeg/sub-01_task-other_events.tsv", "n/a\t1", "n/a\t2")
    assert_same(read(root, **FLAGS), EEG.but(data=EEG.data[1:], channels=("Cz", "Pz")))
    [session] = p300bench.open_dataset(root).sessions()
    assert set(tables) <= set(session.files)


def test_the_nearest_table_wins_and_none_comes_from_outside(root):
    events(root.parent / "task-p3_events.tsv")
    assert_same(read(root, target=52, nontarget=51), EEG)
    events(root / "task-p3_events.tsv", "n/a\t1", "n/a\t2")
    events(root / "sub-01/sub-01_events.tsv")
    assert_same(read(root, **FLAGS), EEG)
    events(root / "sub-01/task-p3_events.tsv")
    with pytest.raises(InputError, match=r"sub-01_events\.tsv, task-p3_events\.tsv .* allows one"):
        read(root, **FLAGS)


def test_only_eeg_is_taken(root):
    for kind in ("emg", "ieeg", "meg", "nirs", "beh", "motion"):
        (folder := root / "sub-01/ses-a" / kind).mkdir()
        files.csv(folder / "signal.csv", EEG)
    files.csv(root / "sub-02_task-p3_emg.csv", EEG)
    assert_same(read(root, target=52, nontarget=51), EEG)
    with pytest.raises(InputError, match="no recording of EEG"):
        read(root / "sub-01/ses-a/emg", **FLAGS)
    assert_same(read(root / "sub-01/ses-a/emg/signal.csv", **FLAGS), EEG)


@pytest.mark.parametrize("cells", ["n/a\t-99", "-99\t3", "STATUS\t-99.0", "STATUS\tboundary"])
def test_a_boundary_in_a_table(root, cells):
    events(root / f"{STEM}_events.tsv", more=f"3.9375\t{cells}\n")
    recording = read(root, target=2)
    assert_same(recording, EEG)
    assert recording.breaks == (504,)


@pytest.mark.parametrize("kind", [float, str])
def test_eeglab_writes_a_boundary_as_minus_99(tmp_path, kind):
    path = files.eeglab(tmp_path / "a.set", EEG)
    fields = {key: value for key, value in scipy.io.loadmat(path).items() if key[0] != "_"}
    pairs = zip([*EEG.codes, -99], [*(EEG.onsets + 1.0), 504.5], strict=True)
    table = np.array([(kind(c), at) for c, at in pairs], [("type", "O"), ("latency", "O")])
    scipy.io.savemat(path, fields | {"event": table}, appendmat=False)
    recording = read(path, target=2)
    assert_same(recording, EEG)
    assert recording.breaks == (504,)
