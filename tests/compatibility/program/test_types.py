"""Build each type with every argument, and read all of it back."""

from pathlib import Path

import numpy as np
import pytest

import p300bench
from compatibility.program import lab


def test_events():
    events = p300bench.Events(
        labels=[1, 0],
        onset_s=[1.0, 2.0],
        run=[0, 1],
        character=[3, 3],
        code=[2, 9],
        grid=(6, 6),
        marks_s=[[0.3, 0.5], [np.nan, np.nan]],
        conditions={"day": 4},
    )
    assert len(events) == 2
    events = events.take(rows=np.array([0]))
    assert (events.labels.tolist(), events.onset_s.tolist()) == ([True], [1.0])
    assert (events.run[0], events.character[0], events.code[0], events.grid) == (0, 3, 2, (6, 6))
    assert (events.marks_s.tolist(), events.conditions["day"].tolist()) == ([[0.3, 0.5]], [4])


def test_a_recording():
    recording = p300bench.Recording(
        data=lab.epochs(),
        rate_hz=100,
        channels=lab.CHANNELS,
        events=p300bench.Events(lab.LABELS),
        start_s=-0.2,
        breaks=(),
        filtered=True,
        microvolts=False,
        notes=("loose cap",),
    )
    assert (recording.data.shape, recording.rate_hz, recording.start_s) == ((60, 3, 100), 100, -0.2)
    assert (recording.channels, len(recording.events), recording.breaks) == (lab.CHANNELS, 60, ())
    assert (recording.epoched, recording.filtered, recording.microvolts) == (True, True, False)
    assert recording.notes == ("loose cap",)
    with pytest.raises(p300bench.InputError, match="channel names"):
        p300bench.Recording(recording.data, 100, ("Pz",), recording.events)


def test_a_recipe_and_prepare():
    recipe = p300bench.Recipe(
        channels=("Cz", "Pz"),
        reference="average",
        band_hz=(1.0, 12.0),
        window_s=(-0.1, 0.7),
        rate_hz=30.0,
        exact_rate=True,
        baseline_s=(-0.1, 0.0),
        min_rate_hz=80.0,
        min_window_s=(0.0, 0.5),
    )
    assert (recipe.reference, recipe.band_hz, recipe.exact_rate) == ("average", (1, 12), True)
    assert (recipe.baseline_s, recipe.min_window_s) == ((-0.1, 0), (0, 0.5))
    trials = p300bench.prepare(recording=lab.recording(), recipe=recipe)
    assert trials.data.shape == (60, 2, 24)
    assert (trials.channels, trials.rate_hz) == (recipe.channels, recipe.rate_hz)
    assert trials.start_s == pytest.approx(recipe.window_s[0])
    with pytest.raises(p300bench.Skip):
        p300bench.prepare(lab.recording(), p300bench.Recipe(min_rate_hz=2 * recipe.min_rate_hz))


def test_trials():
    trials = p300bench.Trials(
        data=np.zeros((3, 1, 2)),
        rate_hz=10.0,
        channels=("Pz",),
        start_s=0.5,
        microvolts=False,
        labels=[1, 0, 0],
        marks_s=[[0.3, 0.5]] * 3,
        subject=[4, 4, 5],
        own=[1, 1, 0],
    )
    trials = trials.take(rows=slice(1, None))
    assert (len(trials), trials.microvolts, trials.times_s.tolist()) == (2, False, [0.5, 0.6])
    assert (trials.y.tolist(), trials.marks_s.shape) == ([False, False], (2, 2))
    assert (trials.subject.tolist(), trials.own.tolist()) == ([4, 5], [True, False])
    trials = trials.blind()
    assert (trials.labels, trials.marks_s, trials.subject, trials.own) == (None,) * 4


def test_a_method_and_its_detector():
    method = p300bench.Method(
        name="peak",
        factory=lab.Peak,
        summary="A height",
        citation="Us",
        requires=("numpy",),
        install="pip install numpy",
        guesses=False,
    )
    assert (method.name, method.summary, method.citation) == ("peak", "A height", "Us")
    assert (method.requires, method.install) == (("numpy",), "pip install numpy")
    assert not method.guesses
    detector: p300bench.Detector = p300bench.make_detector(detector=method, seed=3, sign=2)
    assert (type(detector), detector.seed, detector.sign) == (method.factory, 3, 2)
    trials = p300bench.prepare(lab.recording(), detector.recipe)
    detector.fit(trials=trials)
    measured = p300bench.measure(truth=trials, detections=detector.detect(trials=trials.blind()))
    assert (measured["auc"], measured["sensitivity"], measured["specificity"]) == (1, 1, 1)


def test_a_subclass_of_detector_needs_only_fit_and_detect():
    class Mine(lab.Peak, p300bench.Detector):
        pass

    assert isinstance(p300bench.make_detector(Mine), Mine)


def test_detections_and_a_metric():
    detections = p300bench.Detections(score=[2, -1], detected=[1, 0], interval_s=[[0.3, 0.5]] * 2)
    assert (detections.score.tolist(), detections.interval_s.shape) == ([2, -1], (2, 2))
    assert detections.detected.tolist() == [True, False]
    events = p300bench.Events([1, 0])
    scored = p300bench.Scored(events=events, detections=detections, fold=np.array([0, 1]))
    assert p300bench.measure(scored.events, scored.detections)["accuracy"] == 1
    metric = p300bench.Metric(name="last", compute=lambda s: {"last": s.fold[-1]}, summary="A fold")
    assert (metric.name, metric.summary) == ("last", "A fold")
    assert metric.compute(scored) == {"last": scored.fold[1]}


def test_a_protocol():
    protocol = p300bench.Protocol(
        name="first",
        split=lambda events, seed: [p300bench.Fold(train=np.array([0]), test=np.array([1]))],
        sources=lambda tested, sessions: sessions[:1],
        summary="One trial trains",
        leaky=True,
    )
    assert (protocol.name, protocol.summary, protocol.leaky) == ("first", "One trial trains", True)
    (fold,) = protocol.split(p300bench.Events([1, 0]), 0)
    assert (fold.train.tolist(), fold.test.tolist()) == ([0], [1])
    assert protocol.sources("b", ["a", "b"]) == ["a"]


def test_a_study():
    study = p300bench.Study(name="ours", run="ours:run", summary="Our experiment")
    assert (study.name, study.run, study.summary) == ("ours", "ours:run", "Our experiment")


def test_a_dataset_with_a_download():
    download = p300bench.Download(
        path="lab/seed.txt",
        url="http://127.0.0.1/seed.txt",
        git_sha1="d00491fd7e5bb6fa28c517a0bb32b8b506539d4d",
        size_bytes=2,
        header=False,
    )
    assert (download.url[:4], download.git_sha1[:4], download.header) == ("http", "d004", False)
    session = p300bench.Session(
        subject="ann",
        name="am",
        load=lambda path: lab.recording(int(path.read_text())),
        files=(download,),
    )
    dataset = p300bench.Dataset(
        name="ours",
        sessions=lambda: [session],
        summary="One sitting",
        paradigm="oddball",
        citation="Us",
        licence="CC0",
        simulated=True,
        ranked=False,
    )
    assert (dataset.summary, dataset.paradigm) == ("One sitting", "oddball")
    assert (dataset.simulated, dataset.ranked, dataset.sessions()) == (True, False, [session])
    with pytest.raises(p300bench.InputError, match="P300BENCH_OFFLINE"):
        p300bench.fetch(dataset)

    path = Path("data", download.path)
    path.parent.mkdir(parents=True)
    assert path.write_bytes(b"1\n") == download.size_bytes
    row = p300bench.fetch(datasets=[dataset], subjects=[session.subject]).iloc[0]
    assert (row["dataset"], row["files"], row["downloaded"]) == (dataset.name, 1, 0)
    assert (row["licence"], row["citation"]) == (dataset.licence, dataset.citation)
    ((session, recording),) = p300bench.load(dataset)
    assert (session.name, session.files) == ("am", (download,))
    np.testing.assert_array_equal(recording.data, session.load(path).data)
