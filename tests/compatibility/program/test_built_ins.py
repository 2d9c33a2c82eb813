"""Use the built-ins by their names, with every parameter."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import p300bench
from compatibility.program import lab

DETECTORS = tomllib.loads(Path(__file__).with_name("detectors.toml").read_text("utf-8"))
SIMULATORS = ["sim-gonogo", "sim-speller", "sim-led", "sim-auditory", "sim-isi-pr"]
PUBLIC = [
    *("akimpech", "gtec-speller", "bci2000-sample", "guess-the-number", "led-epochs", "led-104"),
    *("muse-visual", "muse-auditory", "muse-gonogo"),
]


@pytest.mark.parametrize("name", DETECTORS)
def test_a_detector(name):
    try:
        detector = p300bench.make_detector(name, **DETECTORS[name])
    except p300bench.Skip as reason:
        pytest.skip(str(reason))
    events = lab.recording().events
    at_300_hz = p300bench.Recording(lab.signal().repeat(3, axis=1), 300, lab.CHANNELS, events)
    trials = p300bench.prepare(at_300_hz, getattr(detector, "recipe", None))
    train, test = trials.take(slice(48)), trials.take(slice(48, None))
    detector.fit(train)
    assert 0 <= p300bench.measure(test, detector.detect(test.blind()))["auc"] <= 1


@pytest.mark.parametrize("name", [*SIMULATORS, "hybrid-gonogo"])
def test_a_simulator(name):
    dataset = p300bench.open_dataset(name, size="small", seed=1, p300_scale=2.0)
    session, *_ = dataset.sessions()
    assert dataset.simulated
    if name in SIMULATORS:
        assert 0 < np.mean(session.load().events.labels) < 0.5


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_dataset_lists_its_downloads(name):
    session, *_ = p300bench.open_dataset(name).sessions()
    assert isinstance(session.files[0], p300bench.Download)


def test_the_metrics_studies_and_suites():
    names = p300bench.catalog().groupby("kind")["name"].agg(set)
    assert names["metric"] >= {"trial", "interval"}
    assert names["study"] >= {"morales", "viana", "vareka", "rocco", "jansen"}
    assert names["suite"] >= {"quick", "ci", "public"}
