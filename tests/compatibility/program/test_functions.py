"""Call each function that stands behind a command, with every argument."""

from pathlib import Path

import pandas as pd
import pytest

import p300bench
from compatibility.program import lab
from compatibility.program.columns import assert_columns, assert_files


def test_run_report_and_compare():
    protocols = ["within-session", "calibration", "calibration:0.5", "shuffled"]
    protocols += ["transfer", "cross-session", "cross-subject"]
    table = p300bench.run(
        datasets=p300bench.Dataset("ours", lab.sessions),
        detectors={"peak": lab.Peak},
        protocols=protocols,
        suite=None,
        subjects=["ann", "cy"],
        sessions=["1", "3"],
        seed=3,
        jobs=1,
        timeout=120,
        fresh=True,
        repeats=2,
        out="first",
    )
    assert_columns(table, "run")
    assert table["status"].tolist() == ["ok"] * 28
    assert (set(table["subject"]), set(table["session"])) == ({"ann", "cy"}, {"1", "3"})
    assert (set(table["detector"]), set(table["protocol"])) == ({"peak"}, set(protocols))
    assert (set(table["auc"]), set(table["seed"])) == ({1}, {3})
    assert table["notes"].str.contains("seed 3").all()
    assert any(b"bench-7" in file.read_bytes() for file in Path("first").rglob("*.json"))
    assert "threshold" in set(pd.read_csv("first/stages.csv")["stage"])
    assert_files("first", "results.csv", "stages.csv", "leaderboard.csv", "pairs.csv", "curves.csv")

    again = p300bench.report("first", out="second")
    assert_columns(again, "report")
    pd.testing.assert_frame_equal(again, table)
    pages = {"leaderboard.html", "leaderboard.md", "leaderboard.tex", "run.json"}
    assert pages <= {file.name for file in Path("second").iterdir()}

    changes = p300bench.compare(base="first", new="first", tolerance=0, slowdown=2, speed="report")
    assert_columns(changes, "compare")
    assert not changes["regression"].any()


def test_run_says_that_it_cannot_reach_a_scheduler():
    with pytest.raises(p300bench.InputError, match="scheduler"):
        p300bench.run(lab.epochs(), "chance", scheduler="no://", labels=lab.LABELS, rate_hz=100)


def test_open_dataset_takes_arrays():
    continuous = p300bench.open_dataset(
        source=lab.signal() / 1000,
        labels=["odd" if label else "usual" for label in lab.LABELS],
        onset_s=lab.ONSET_S,
        target="odd",
        nontarget="usual",
        rate_hz=100,
        unit="mV",
        channels=lab.CHANNELS,
        paradigm="auditory",
    )
    ((_, recording),) = p300bench.load(continuous)
    assert (continuous.paradigm, recording.channels) == ("auditory", lab.CHANNELS)
    assert recording.data.std() == pytest.approx(lab.signal().std(), rel=1e-3)
    assert recording.events.labels.tolist() == lab.LABELS.tolist()
    assert recording.events.onset_s == pytest.approx(lab.ONSET_S)
    epochs = p300bench.open_dataset(lab.epochs(), labels=lab.LABELS, rate_hz=100, start_s=-0.2)
    ((_, recording),) = p300bench.load(epochs)
    assert (recording.epoched, recording.start_s) == (True, -0.2)


def test_load_and_inspect():
    lab.write_folder()
    chosen = p300bench.load(dataset="raw", subjects="bob", sessions="pm", target=7, rate_hz=100)
    assert [(session.subject, session.name) for session, _ in chosen] == [("bob", "pm")]
    table = p300bench.inspect(source="raw/ann/am/run.csv", plot="mean.svg", target=7, rate_hz=100)
    assert_columns(table, "inspect")
    assert table[["rate", "n_targets", "n_nontargets"]].to_numpy().tolist() == [[100, 15, 45]]
    assert "<svg" in Path("mean.svg").read_text("utf-8")


def test_catalog_and_fetch():
    table = p300bench.catalog(kind="protocols")
    assert_columns(table, "catalog")
    assert set(table["kind"]) == {"protocol"}
    assert_columns(p300bench.fetch("sim-led"), "fetch")


def test_new_and_check():
    files = p300bench.new(name="mine", out="plugin")
    assert_columns(files, "new")
    assert Path("plugin/p300bench_mine.py") in map(Path, files["file"])
    table = p300bench.check(detector=lab.Peak)
    assert_columns(table, "check")
    assert "failed" not in set(table["status"])
    with pytest.raises(AssertionError, match="a slip"):
        p300bench.assert_detector(detector=lab.Breaks)


def test_speed():
    absent = p300bench.Method("absent", lab.Peak, requires=("no_such_module",))
    table = p300bench.speed(detectors=[absent], trials=40, repeats=1, out="timed")
    assert_columns(table, "speed")
    assert set(zip(table["part"], table["status"], strict=True)) == {
        ("harness", "ok"),
        ("absent", "skipped"),
    }
    assert_files("timed", "speed.csv")
