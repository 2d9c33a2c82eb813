import pandas as pd
import pytest

import p300bench
import toy

pytest.importorskip("torch")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A quick study with one real subject."""
    out = tmp_path_factory.mktemp("rocco")
    p300bench.reproduce(
        "rocco", dataset=toy.dataset(subjects="A", amplitude=8), out=out, quick=True
    )
    return out / "reproduce" / "rocco"


@pytest.fixture
def found(folder):
    return pd.read_csv(folder / "summary.csv", index_col="measure")


def test_the_posters_own_means_check_the_figures_that_were_typed_in(found):
    assert found.paper["subject-dependent: accuracy"] == pytest.approx(0.8116, abs=1e-4)
    assert found.paper["pooled: accuracy"] == pytest.approx(0.7555, abs=1e-4)


def test_one_subject_serves_only_the_subject_dependent_approach(found, folder):
    assert float(found.real["subject-dependent: AUC"]) > 0.9
    assert found.real["pooled: AUC"] == found.real["cross-subject: AUC"] == "no real data"
    assert found.simulated.notna().all()
    assert (folder / "electrodes.png").exists()


@pytest.mark.parametrize("approach", ["subject-dependent", "pooled", "cross-subject"])
def test_pz_stands_beside_the_mean_with_its_spread_over_seeds(found, folder, approach):
    at_pz = found.loc[f"{approach}: AUC at Pz"]
    seeds = pd.read_csv(folder / "seeds.csv").query("approach == @approach").set_index("seed").auc
    assert seeds.nunique() == 2
    assert at_pz.simulated == pytest.approx(seeds.mean())
    assert f"{seeds.min():.3f} to {seeds.max():.3f} over the seeds" in at_pz.simulated_basis
    electrodes = pd.read_csv(folder / "electrodes.csv", index_col=["approach", "data", "electrode"])
    each = electrodes.sort_index().auc[approach, "simulated"]
    assert each["Pz"] == pytest.approx(seeds[0])
    assert found.simulated[f"{approach}: AUC"] == pytest.approx(each.mean())


def test_a_figure_from_few_targets_is_not_set_against_the_papers(found):
    row = found.loc["subject-dependent: accuracy"]
    # A quarter of the small simulator's 120 tones is tested.
    assert row.simulated_basis.startswith("too little to compare: 1 subject, 2 electrodes; 90 tr")
    assert "30 test trials" in row.simulated_basis
    assert pd.isna(row["simulated − paper"])
