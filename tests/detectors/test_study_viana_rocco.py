import numpy as np
import pandas as pd
import pytest

import p300bench
import toy
from p300bench import Events, Skip, Trials
from p300bench_detectors._papers.rocco import study as rocco
from p300bench_detectors._papers.viana import study as viana
from p300bench_detectors._shared.studies.data import load_real
from p300bench_detectors._shared.studies.split import split


def numbered(n, first=0, isi_s=1.0):
    """Trials of one second, each holding its own number."""
    labels = np.arange(n) % 5 == 0
    data = np.repeat(first + np.arange(n), 10).reshape(n, 1, 10)
    return Trials(data, 10.0, ("Cz",), labels=labels), Events(labels, isi_s * np.arange(n))


def numbers(trials):
    return trials.data[:, 0, 0].tolist()


def test_the_start_trains_without_the_trials_that_overlap_the_test():
    train, test = split(*numbered(50, isi_s=0.25), 0.2)
    assert (numbers(train), numbers(test)) == (list(range(7)), list(range(10, 50)))


def test_unordered_trials_are_split_within_each_class():
    trials, events = numbered(20)
    train, _ = split(trials, Events(events.labels), 0.25)
    assert numbers(train) == [0, 1, 2, 3, 4]
    with pytest.raises(Skip, match="both classes"):
        split(trials, events, 0.05)


def test_roccos_three_approaches():
    subjects = {"1": numbered(200), "2": numbered(124, first=1000)}
    ((train, test),) = rocco.subject_dependent(subjects)
    assert (numbers(train), numbers(test)) == (list(range(150)), list(range(150, 200)))
    ((train, test),) = rocco.pooled(subjects)
    assert (sorted(numbers(train)), len(test)) == ([*range(100), *range(1000, 1100)], 124)
    assert numbers(train)[-2:] == [99, 1099]
    starts = [(numbers(a)[0], len(a), numbers(b)[0]) for a, b in rocco.cross_subject(subjects)]
    assert starts == [(1000, 124, 0), (0, 200, 1000)]


def test_the_rocco_study_on_one_subject(tmp_path):
    pytest.importorskip("torch")
    own = toy.dataset(subjects="A", amplitude=8)
    found = p300bench.reproduce("rocco", dataset=own, out=tmp_path, quick=True).set_index("measure")
    # The poster's own means check the 38 figures that were typed in.
    assert found.paper["subject-dependent: accuracy"] == pytest.approx(0.8116, abs=1e-4)
    assert found.paper["pooled: accuracy"] == pytest.approx(0.7555, abs=1e-4)
    assert found.real["subject-dependent: AUC"] > 0.9
    assert found.real["pooled: AUC"] == found.real["cross-subject: AUC"] == "no real data"
    assert found.simulated.notna().all()
    assert (tmp_path / "reproduce" / "rocco" / "electrodes.png").exists()


def test_the_viana_study_on_three_channels(tmp_path):
    own = toy.dataset(amplitude=6)
    found = p300bench.reproduce("viana", dataset=own, out=tmp_path, quick=True).set_index("measure")
    assert found.real["subjects"] == 2
    assert found.real["median AUC"] > 0.9
    curves = pd.read_csv(tmp_path / "reproduce" / "viana" / "channels.csv")
    assert curves.groupby("data").n_channels.max().to_dict() == {"real": 3, "simulated": 10}


@pytest.mark.real
def test_viana_on_its_own_database_agrees_with_an_independent_script():
    found = viana.table_1(viana.experiment(load_real("akimpech", sessions=["1"])))
    assert found["median AUC"] == pytest.approx(0.725, abs=0.02)
    assert found["median sensitivity"] == pytest.approx(0.638, abs=0.04)
    assert found["no class weights: median sensitivity"] == pytest.approx(0.159, abs=0.05)
