import numpy as np
import pandas as pd
import pytest

import p300bench
import toy


@pytest.fixture(autouse=True)
def no_recordings(tmp_path, monkeypatch):
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path / "data"))


def reproduce(out, quick=True, **options):
    """The summary as it is written, the study's folder, and its page."""
    p300bench.reproduce("morales", out=out, quick=quick, **options)
    folder = out / "reproduce" / "morales"
    page = (folder / "report.md").read_text(encoding="utf-8")
    assert all(f"({file.name})" in page for file in folder.iterdir() if file.suffix != ".md")
    return pd.read_csv(folder / "summary.csv", index_col="measure"), folder, page


def test_without_recordings_the_simulated_counts_add_up(tmp_path):
    table, folder, page = reproduce(tmp_path)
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


def test_a_labs_unmarked_data_are_adapted_and_too_few_to_set_against_the_paper(tmp_path):
    lab = toy.dataset(subjects="ABC", amplitude=40, n_trials=60)
    table, _, page = reproduce(tmp_path, dataset=lab)
    assert table.loc["test sensitivity, timed", "real"] == "no real data"
    real = pd.to_numeric(table["real"], errors="coerce")
    assert real["test AUC"] > 0.8
    assert real['test always-"no" accuracy'] == 0.8
    assert real[["training subjects", "test subjects"]].tolist() == [2, 1]
    assert "adapted" in page
    assert table[["real − paper", "simulated − paper"]].isna().all(axis=None)
    assert table.loc[real.notna(), "real_basis"].str.startswith("too little").all()
    targets = int(real["test targets"])
    told = f"1 test subject with {targets} targets and {4 * targets} non-targets"
    assert told in table.loc["test AUC", "real_basis"]
    assert "Simulated: 1 training subject with 40 targets and 80 non-targets." in page


def test_training_figures_are_compared_when_only_the_test_set_is_too_small(tmp_path):
    lab = p300bench.Dataset("lab", lambda: p300bench.open_dataset("sim-gonogo").sessions()[:5])
    table, _, _ = reproduce(tmp_path, quick=False, dataset=lab)
    rows = ["training accuracy, timed", "test accuracy, timed"]
    assert table.loc[rows, "real − paper"].notna().tolist() == [True, False]
    assert table.loc[rows, "simulated − paper"].notna().all()


def test_most_simulated_marks_have_a_matching_candidate():
    detector = p300bench.make_detector("morales-som")
    matched = []
    for _, recording in p300bench.load("sim-gonogo", subjects=range(1, 4)):
        trials = p300bench.prepare(recording, detector.recipe)
        detector.fit(trials)
        waves = detector.waves(trials)
        for row in np.flatnonzero(trials.y):
            (start, end), (starts, ends) = (
                trials.marks_s[row],
                waves.interval_s[waves.trial == row].T,
            )
            shared = np.minimum(end, ends) - np.maximum(start, starts)
            matched.append((shared / (end - start + ends - starts - shared) > 0.8999).any())
    assert np.mean(matched) > 0.75
