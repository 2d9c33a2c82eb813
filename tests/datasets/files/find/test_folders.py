"""Subjects, sessions and runs from the paths in a folder."""

from pathlib import Path

import numpy as np
import pytest

import eeg_files as files
import p300bench
from eeg_files import FLAGS, assert_same, noted, read
from p300bench import InputError
from p300bench_datasets._files.find.layout import group

EEG = files.generate(n_trials=8)
CSV = files.text(files.rows(EEG))


def layout(source, **options):
    sessions = p300bench.open_dataset(source, **options).sessions()
    return {f"{s.subject}/{s.name}": [file.name for file in s.files] for s in sessions}


def fill(root, names):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(CSV)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("ann.csv bob.csv", {"ann/1": 1, "bob/1": 1}),
        ("ann_run1.csv ann_run2.csv bob_run1.csv", {"ann/1": 2, "bob/1": 1}),
        ("ann_day1.csv ann_day2.csv", {"ann/1": 1, "ann/2": 1}),
        ("ill/p01.csv ill/p02.csv well/c01.csv", {"p01/1": 1, "p02/1": 1, "c01/1": 1}),
        (
            "day1/ann.csv day1/bob.csv day2/ann.csv day2/bob.csv",
            {"ann/1": 1, "ann/2": 1, "bob/1": 1, "bob/2": 1},
        ),
        ("ann/day1/a.csv ann/day1/b.csv ann/day2/c.csv", {"ann/1": 2, "ann/2": 1}),
        ("-01.csv 01.csv -A_run1.csv day2-B.csv", {"-01/1": 1, "01/1": 1, "-A/1": 1, "B/2": 1}),
        ("run1.csv run2.csv", {"lab/1": 2}),
        ("ann/a.csv ann/b.csv bob/a.csv", {"ann/1": 2, "bob/1": 1}),
        (
            "raw/ann/pre/a.csv raw/ann/post/a.csv raw/bob/pre/a.csv",
            {"ann/pre": 1, "ann/post": 1, "bob/pre": 1},
        ),
        (
            "subject1/session1/a.csv subject1/session1/b.csv subject1/session2/a.csv "
            "subject10/session1/a.csv",
            {"1/1": 2, "1/2": 1, "10/1": 1},
        ),
        ("subject3/session2/a.csv subject3/session2/b.csv", {"3/2": 2}),
        ("subject1/pre/a.csv subject1/post/a.csv", {"1/pre": 1, "1/post": 1}),
        ("eye/subject1/a.csv ear/subject1/a.csv", {"1/1-eye": 1, "1/1-ear": 1}),
        ("sub-01_task-P3_eeg.csv sub-01_task-N170_eeg.csv", {"01/1-P3": 1, "01/1-N170": 1}),
    ],
)
def test_layouts(names, expected, tmp_path):
    fill(tmp_path / "lab", names.split())
    assert {key: len(found) for key, found in layout(tmp_path / "lab").items()} == expected


def test_an_mff_folder_counts_as_one_file():
    paths = [
        Path("/lab", name, "signal1.bin") for name in ("ann_run1.mff", "ann_run2.mff", "b.mff")
    ]
    assert [(g.subject, list(g.paths)) for g in group(paths)] == [
        ("ann", paths[:2]),
        ("b", paths[2:]),
    ]


def test_runs_are_joined_in_natural_order_by_channel_name(tmp_path):
    second = files.generate(1, n_trials=8)
    files.csv(tmp_path / "run2.csv", EEG)
    files.csv(
        tmp_path / "run10.csv", second.but(data=second.data[::-1], channels=("Pz", "Cz", "Fz"))
    )
    recording, n_samples = read(tmp_path, **FLAGS), EEG.data.shape[1]
    both = files.Eeg(
        np.hstack([EEG.data, second.data]),
        np.r_[EEG.onsets, second.onsets + n_samples],
        np.r_[EEG.codes, second.codes],
    )
    assert_same(recording, both)
    assert recording.breaks == (n_samples,)
    np.testing.assert_array_equal(recording.events.run, np.repeat([0, 1], 8))


def test_files_joined_only_for_sharing_a_folder_are_told(tmp_path):
    fill(tmp_path, ["ann/x.csv", "ann/y.csv", "bob/run1.csv", "bob/run2.csv"])
    ann, bob = (recording for _, recording in p300bench.load(tmp_path, **FLAGS))
    assert noted(ann, "joined 2 files")
    assert not noted(bob, "joined")


def test_a_long_quoted_file_is_recognised_from_its_start(tmp_path):
    rows = [[f'"{cell}"' for cell in row] for row in files.rows(files.generate(n_trials=100))]
    for n in range(4):  # whichever cell the look at its start ends in
        (tmp_path / f"s{n}.csv").write_text("#" * (1 + 3 * n) + "\n" + files.text(rows))
    assert len(layout(tmp_path)) == 4


def test_runs_at_different_rates_are_refused(tmp_path):
    files.csv(tmp_path / "run1.csv", EEG)
    files.xdf(tmp_path / "run2.xdf", EEG, np.arange(EEG.data.shape[1]) / 250, rate_hz=250)
    with pytest.raises(InputError, match=r"run1.csv \(128 Hz.*run2.xdf \(250 Hz"):
        read(tmp_path, **FLAGS)


def test_stray_files_do_no_harm(tmp_path, caplog):
    files.brainvision(tmp_path / "ann.vhdr", EEG)
    files.edf(tmp_path / "ann.edf", EEG)
    fill(tmp_path, ["bob.csv", "._bob.csv", ".trash/eve.csv", "derivatives/eve.csv"])
    (tmp_path / "log.csv").write_text("trial,rt\n" + "".join(f"{n},0.{n}\n" for n in range(300)))
    for name in ("notes.txt", "README.md", "calibration.dat", "settings.mat", "empty.csv"):
        (tmp_path / name).write_text("" if name == "empty.csv" else "Ann came late.\n")
    assert layout(tmp_path) == {"ann/1": ["ann.vhdr", "ann.eeg", "ann.vmrk"], "bob/1": ["bob.csv"]}
    assert "ann.edf" in caplog.text


def test_a_session_without_trials_is_left_out_but_a_damaged_one_stops(tmp_path, capsys):
    fill(tmp_path, ["ann.csv"])
    files.csv(tmp_path / "rest.csv", EEG.but(onsets=[], codes=[]))
    assert [session.subject for session, _ in p300bench.load(tmp_path, **FLAGS)] == ["ann"]
    assert "rest.csv: it has no markers" in capsys.readouterr().err
    (tmp_path / "bob.edf").write_text("oops")
    with pytest.raises(InputError, match=r"bob\.edf: it is not EDF"):
        list(p300bench.load(tmp_path, **FLAGS))


def test_a_run_without_markers_is_left_out(tmp_path):
    fill(tmp_path, ["run2.csv"])
    files.csv(tmp_path / "run1.csv", EEG.but(onsets=[], codes=[]))
    recording = read(tmp_path, **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "no markers: run1.csv")


def test_bids_tables_count_and_are_dependencies(tmp_path):
    files.bids(tmp_path, EEG, session="a", run=1)
    [(name, found)] = layout(tmp_path).items()
    assert name == "01/a"
    endings = [name.rpartition("_")[2] for name in found]
    assert endings == ["eeg.vhdr", "eeg.eeg", "eeg.vmrk", "events.tsv", "channels.tsv"]
    events, channels = (next(tmp_path.rglob(f"*_{kind}.tsv")) for kind in ("events", "channels"))
    rows = "1.5\t0\ttarget\t7\n2.5\tn/a\tstandard\t8\n2.75\t0\tresponse\tn/a\n3\t0\tstandard\t8\n"
    events.write_text("onset\tduration\ttrial_type\tvalue\n" + rows)
    channels.write_text("name\ttype\tstatus\nFz\tEOG\tgood\nCz\tEEG\tbad\nPz\tEEG\tgood\n")
    for flags in ({}, {"target": 7}):
        recording = read(tmp_path, **flags)
        assert recording.channels == ("Pz",)
        assert recording.events.onset_s.tolist() == [1.5, 2.5, 3]
        assert recording.events.labels.tolist() == [True, False, False]


def test_an_eeglab_signal_is_a_dependency(tmp_path):
    assert layout(files.eeglab_with_fdt(tmp_path / "a.set", EEG)) == {"a/1": ["a.set", "a.fdt"]}


def test_what_is_not_a_recording(tmp_path):
    (tmp_path / "a.xlsx").write_text("x")
    for source, message in (
        (tmp_path, "holds no recording"),
        (tmp_path / "a.xlsx", r"cannot tell how to read it; expected .*\.csv"),
        (tmp_path / "b.csv", "there is no file or folder"),
        ("no-such-set", "unknown dataset"),
        (3.5, "cannot make a dataset of a float"),
    ):
        with pytest.raises(InputError, match=message):
            p300bench.open_dataset(source)
