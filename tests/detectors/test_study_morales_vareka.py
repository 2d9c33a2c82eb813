from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import p300bench
import toy
from p300bench import Dataset, Download, InputError, Session, Skip
from p300bench_detectors._papers.vareka import study as vareka
from p300bench_detectors._shared.studies import data as _data
from p300bench_detectors._shared.studies.report import main_table

COLUMNS = ["study", "measure", "paper", "real", "simulated", "remark"]


@pytest.fixture
def no_recordings(tmp_path, monkeypatch):
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


def reproduce(paper, out, **options):
    table = p300bench.reproduce(paper, out=out, quick=True, **options)
    assert list(table.columns) == COLUMNS
    folder = out / "reproduce" / paper
    page = (folder / "report.md").read_text(encoding="utf-8")
    assert all(f"({file.name})" in page for file in folder.iterdir() if file.suffix != ".md")
    return table.set_index("measure"), folder, page


def test_morales_without_recordings(tmp_path, no_recordings):
    table, folder, page = reproduce("morales", tmp_path)
    assert set(table["real"]) == {"no real data"}
    assert "p300bench fetch guess-the-number" in page
    assert table.loc["test accuracy, timed", "paper"] == pytest.approx(0.612, abs=5e-4)
    assert (folder / "class_maps.png").exists()
    cells = pd.read_csv(folder / "confusion.csv").set_index(["data", "set"])
    losses = pd.read_csv(folder / "losses.csv", index_col="outcome")
    for data in ("paper", "simulated"):
        row, lost = cells.loc[data, "training"], losses[data]
        assert row["TP"] + row["FN"] + row["FP2"] == lost["marked"] > 0
        assert (lost["TP"], lost.filter(like="FN,").sum()) == (row["TP"], row["FN"])
        assert lost.filter(like="FP2,").sum() == row["FP2"]


def test_morales_on_a_labs_unmarked_data(tmp_path, no_recordings):
    lab = toy.dataset(subjects="ABC", amplitude=40, n_trials=60)
    table, _, page = reproduce("morales", tmp_path, dataset=lab)
    assert table.loc["test sensitivity, timed", "real"] == "no real data"
    assert table.loc["test AUC", "real"] > 0.8
    assert table.loc['test always-"no" accuracy', "real"] == 0.8
    assert table.loc[["training subjects", "test subjects"], "real"].tolist() == [2, 1]
    assert "adapted" in page


def test_vareka_on_a_labs_data(tmp_path):
    table, folder, _ = reproduce("vareka", tmp_path, dataset=toy.dataset(amplitude=15))
    assert table.loc["AUC, pooled", "real"] > 0.8
    assert table.loc["test targets", "real"] == 2 * (24 - 2)
    subjects = pd.read_csv(folder / "subjects.csv").query("data == 'toy'")
    assert subjects["subject"].tolist() == ["A", "B"]
    assert subjects["always_no_accuracy"].tolist() == pytest.approx([86 / 108] * 2)


def test_vareka_says_why_when_every_test_epoch_is_rejected():
    loud = [(s, replace(r, data=1e3 * r.data)) for s, r in p300bench.load(toy.dataset())]
    with pytest.raises(Skip, match="within 45 µV"):
        vareka._experiment(iter(loud), seed=0, n_draws=1)


@pytest.mark.real
def test_vareka_on_the_children_meets_an_independent_script():
    figures = vareka._experiment(_data.load_real("guess-the-number"), seed=0, n_draws=5).figures
    rates = [figures[f"{name}, pooled"] for name in ("AUC", "sensitivity", "specificity")]
    assert rates == pytest.approx([0.66, 0.63, 0.61], abs=0.06)
    assert figures["share of epochs rejected"] == pytest.approx(0.4, abs=0.05)


def test_an_absent_file_is_a_skip_and_a_damaged_one_an_error(no_recordings):
    file = Download("lab/a.bin", "http://127.0.0.1/a.bin", "0" * 40)
    dataset = Dataset("lab", lambda: [Session("A", "1", lambda _: toy.recording(), (file,))])
    with pytest.raises(Skip, match="missing"):
        _data.load_real(dataset)
    (no_recordings / "lab").mkdir(parents=True)
    (no_recordings / file.path).write_bytes(b"damaged")
    with pytest.raises(InputError, match=r"a\.bin"):
        list(_data.load_real(dataset))


def test_pooling_matches_channels_by_name():
    first = p300bench.prepare(toy.recording(n_trials=10))
    second = replace(first, data=first.data[:, :0:-1], channels=("Pz", "Cz"))
    pooled = _data.pool([first, second])
    assert pooled.channels == ("Cz", "Pz")
    assert np.array_equal(pooled.data[:10], pooled.data[10:])
    with pytest.raises(Skip, match="cannot be pooled"):
        _data.pool([first, replace(first, rate_hz=50.0)])


def test_the_main_table_gives_each_reason_once():
    table = main_table({"a": 0.5, "b": None}, Skip("one ISI."), {"b": 0.25, "c": 3})
    assert table.to_numpy().tolist() == [
        ["a", 0.5, "no real data", None, "No real data: one ISI."],
        ["b", None, "no real data", 0.25, ""],
        ["c", None, "no real data", 3, ""],
    ]
