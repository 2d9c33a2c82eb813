from dataclasses import replace

import pandas as pd
import pytest

import p300bench
import toy
from p300bench import Skip
from p300bench_detectors._papers.vareka.study_experiment import basis, experiment
from p300bench_detectors._shared.studies.data import load_real


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("vareka")
    p300bench.reproduce("vareka", out=out, quick=True, dataset=toy.dataset(amplitude=15))
    return out / "reproduce" / "vareka"


@pytest.fixture
def summary(folder):
    return pd.read_csv(folder / "summary.csv", index_col="measure")


def test_the_study_on_a_labs_data(folder, summary):
    assert summary.loc["AUC, pooled", "real"] > 0.8
    assert summary.loc["test targets", "real"] == 2 * (24 - 2)
    subjects = pd.read_csv(folder / "subjects.csv").query("data == 'toy'")
    assert subjects["subject"].tolist() == ["A", "B"]
    assert subjects["always_no_accuracy"].tolist() == pytest.approx([86 / 108] * 2)
    assert subjects["test_targets"].tolist() == [22, 22]
    page = (folder / "report.md").read_text(encoding="utf-8")
    assert all(f"({file.name})" in page for file in folder.iterdir() if file.suffix != ".md")
    assert "24 training epochs before rejection, with 44 targets in 216 test epochs" in page


def test_a_map_of_few_epochs_is_not_set_against_the_paper(summary):
    assert summary["real − paper"].isna().all()
    rests_on = summary["real_basis"]
    assert rests_on["accuracy, mean of subjects"] == (
        "too little to compare: 24 clean of 24 training epochs; 44 targets in 216 test epochs"
    )
    assert rests_on["accuracy, lowest subject"].endswith("22 targets in 108 test epochs")


def test_a_simulated_figure_lies_within_its_spread_over_seeds(summary):
    row = summary.loc["AUC, pooled"]
    low, _, high = row["simulated_basis"].split("; ")[-1].split()[:3]
    assert float(low) < row["simulated"] < float(high)


@pytest.mark.parametrize(
    ("clean", "targets", "enough"), [(72, 30, True), (71, 300, False), (720, 29, False)]
)
def test_enough_is_counted_after_rejection(clean, targets, enough):
    counts = {"training epochs": 1000, "test epochs": 1000}
    counts |= {"clean training epochs": clean, "test targets": targets}
    assert basis(counts).enough is enough


def test_it_says_why_when_every_test_epoch_is_rejected():
    loud = [(s, replace(r, data=1e3 * r.data)) for s, r in p300bench.load(toy.dataset())]
    with pytest.raises(Skip, match="within 45 µV"):
        experiment(iter(loud), seed=0, n_draws=1)


@pytest.mark.real
def test_on_the_children_it_meets_an_independent_script():
    figures = experiment(load_real("guess-the-number"), seed=0, n_draws=5).figures
    assert figures["AUC, pooled"] == pytest.approx(0.66, abs=0.06)
    assert figures["share of epochs rejected"] == pytest.approx(0.4, abs=0.05)
