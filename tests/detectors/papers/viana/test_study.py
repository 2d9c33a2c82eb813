import pandas as pd
import pytest

import p300bench
import toy
from p300bench_detectors._papers.viana import study as viana
from p300bench_detectors._shared.studies.data import load_real


def test_the_viana_study_on_three_channels(tmp_path):
    own = toy.dataset(amplitude=6)
    found = p300bench.reproduce("viana", dataset=own, out=tmp_path, quick=True).set_index("measure")
    assert found.real["subjects"] == 2
    assert found.real["median AUC"] > 0.9
    curves = pd.read_csv(tmp_path / "reproduce" / "viana" / "channels.csv")
    assert curves.groupby("data").n_channels.max().to_dict() == {"real": 3, "simulated": 10}
    assert set(curves.n_subjects) == {2}
    assert found.real_basis["median AUC"].startswith(
        "too little to compare: 2 subjects, 2 sessions"
    )


@pytest.mark.parametrize(("n_subjects", "enough"), [(4, False), (5, True)])
def test_medians_need_five_subjects(n_subjects, enough):
    two_sessions = {"n_train": 240, "n_train_targets": 40, "n_test": 960, "n_test_targets": 160}
    subject = {"balanced": True, "n_channels": 1, "n_sessions": 2, **two_sessions}
    basis = viana._basis(pd.DataFrame([subject] * n_subjects))
    assert basis.enough == enough
    assert f"120 training trials (20 targets), {960 * n_subjects} test trials" in basis.text


@pytest.mark.real
def test_viana_on_its_own_database_agrees_with_an_independent_script():
    found = viana.table_1(viana.experiment(load_real("akimpech", sessions=["1"])))
    assert found["median AUC"] == pytest.approx(0.725, abs=0.02)
    assert found["median sensitivity"] == pytest.approx(0.638, abs=0.04)
    assert found["no class weights: median sensitivity"] == pytest.approx(0.159, abs=0.05)
