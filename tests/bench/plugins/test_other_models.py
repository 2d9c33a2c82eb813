"""Classifiers from other libraries work as they are, and the files that they open count."""

from pathlib import Path
from types import SimpleNamespace

import joblib
import mne
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import p300bench
import planted
import toy
from p300bench import InputError
from p300bench._plugins.detectors import resolve_detector
from p300bench._run.plan import Planner
from p300bench._run.reuse.code import Code, find_code
from p300bench._run.reuse.digest import digest
from p300bench._run.reuse.named_files import checksum, may_name_files, pinned
from p300bench_detectors._plugin import p300bench_detectors
from probes import MEAN_SOURCE, ids

TRAIN, TEST = planted.trials(100, amplitude=3), planted.trials(50, seed=1, amplitude=3)


def answer(given, parameters=None):
    with resolve_detector(given, parameters).builder(0) as build:
        detector = build()
        detector.fit(TRAIN)
        return detector.detect(TEST.blind())


def linear_net(kind="NeuralNetClassifier", loss="CrossEntropyLoss", n_outputs=2, dtype="float32"):
    torch, skorch = pytest.importorskip("torch"), pytest.importorskip("skorch")
    torch.manual_seed(0)
    layer = torch.nn.Linear(TRAIN.data[0].size, n_outputs, dtype=getattr(torch, dtype))
    module = torch.nn.Sequential(torch.nn.Flatten(), layer)
    options = {"lr": 0.05, "max_epochs": 20, "train_split": None, "verbose": 0}
    return getattr(skorch, kind)(module, criterion=getattr(torch.nn, loss), **options)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"dtype": "float64"},
        {"kind": "NeuralNet"},
        {"loss": "BCEWithLogitsLoss", "n_outputs": 1},
        {"kind": "NeuralNetBinaryClassifier", "loss": "BCEWithLogitsLoss", "n_outputs": 1},
    ],
)
def test_a_skorch_net_scores_as_with_types_converted_by_hand(options):
    dtype, one_output = options.get("dtype", "float32"), "n_outputs" in options
    y = TRAIN.y.astype(dtype if one_output else "int64")
    if one_output and "kind" not in options:
        y = y[:, None]
    for steps in ([], [mne.decoding.Vectorizer(), StandardScaler()]):
        net = linear_net(**options)
        found = answer(make_pipeline(*steps, net) if steps else net)
        convert = make_pipeline(*steps, FunctionTransformer(lambda x: x.astype(dtype)))
        net.fit(convert.fit_transform(TRAIN.data), y)
        expected = net.predict_proba(convert.transform(TEST.data))[:, 1].ravel()
        np.testing.assert_allclose(found.score, expected, atol=1e-6)
        np.testing.assert_array_equal(found.detected, expected > 0.5)


def test_a_shared_module_carries_no_weights_into_the_next_fold():
    net = linear_net()
    first, second = answer(lambda: net), answer(lambda: net)
    by_hand = net.fit(TRAIN.data.astype("float32"), TRAIN.y.astype("int64"))
    expected = by_hand.predict_proba(TEST.data.astype("float32"))[:, 1]
    np.testing.assert_allclose([first.score, second.score], [expected] * 2, atol=1e-6)


def test_skorch_parameters_are_checked_before_any_work():
    resolve_detector(linear_net(), {"optimizer__momentum": 0.9, "lr": 0.1})
    for key, known in [("lrr", "lr"), ("optimizer__momentun", "momentum")]:
        with pytest.raises(InputError, match=rf"unknown.*\b{known}\b"):
            resolve_detector(linear_net(), {key: 1})


def test_xdawn_gets_epochs_and_corrects_no_overlap():
    def pipeline(*first):
        return make_pipeline(
            *first, mne.decoding.Vectorizer(), StandardScaler(), LogisticRegression()
        )

    by_hand = pipeline(mne.decoding.XdawnTransformer()).fit(TRAIN.data, TRAIN.y)
    found = answer(pipeline(mne.preprocessing.Xdawn()))
    np.testing.assert_allclose(found.score, by_hand.decision_function(TEST.data), atol=1e-4)
    with pytest.raises(ValueError, match="XdawnTransformer"):
        answer(pipeline(mne.decoding.Vectorizer(), mne.preprocessing.Xdawn()))


def test_epochs_describe_the_trials_and_hide_the_test_labels():
    seen = []

    def peak(epochs):
        data = epochs.get_data(units="uV")
        seen.append(epochs)
        return data.max(axis=2)

    answer(make_pipeline(FunctionTransformer(peak), LogisticRegression()))
    train, test = seen
    assert tuple(train.ch_names) == TRAIN.channels
    np.testing.assert_allclose(train.times, TRAIN.times_s, atol=1e-9)
    np.testing.assert_allclose(train["target"].get_data(), TRAIN.data[TRAIN.y] / 1e6)
    assert len(set(test.events[:, 2])) == 1


def test_a_pipelines_cache_is_neither_used_nor_part_of_its_key(tmp_path):
    def cached(memory):
        inner = make_pipeline(StandardScaler(), StandardScaler(), memory=memory)
        return make_pipeline(inner, LogisticRegression(), memory=memory)

    pipelines = [cached(m) for m in (None, joblib.Memory(tmp_path / "a"), str(tmp_path / "b"))]
    assert len({digest(pipeline) for pipeline in pipelines}) == 1
    assert len({answer(pipeline).score.tobytes() for pipeline in pipelines}) == 1
    assert not list(tmp_path.rglob("*.pkl"))


def test_named_files_count_by_content(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = "\nclass Mine(Mean):\n    def __init__(self, at='a'):\n        self.files = [at]\n"
    Path("mine.py").write_text(MEAN_SOURCE + source)
    pipeline = make_pipeline(StandardScaler(), LogisticRegression())
    pipeline[0].files = tmp_path / "b/weights"
    detectors = {"a": "mine.py:Mine", "b": "mine.py:Mine:at=b", "step": pipeline}

    def run():
        table = p300bench.run(toy.dataset(subjects="A"), detectors, jobs=1, out="out")
        assert set(table["status"]) == {"ok"}
        return {(name.detector, id_) for name, id_ in ids(tmp_path / "out").items()}

    with pytest.raises(InputError, match="needs the file a, which does not exist"):
        run()
    Path("b").mkdir()
    Path("a").write_text("1")
    Path("b/weights").write_text("1")
    first = run()
    Path("a").write_text("1")
    Path("b/weights").write_text("2")
    assert {name for name, _ in run() - first} == {"b", "step"}


def test_a_worker_with_other_content_gives_no_result(tmp_path):
    weights = tmp_path / "weights"
    weights.write_text("planned")
    variant = pinned(resolve_detector("chance"), {str(weights): checksum(str(weights))}, Code())
    with pytest.raises(InputError, match="as it was when the run began"), variant.builder(0):
        weights.write_text("changed meanwhile")
    with pytest.raises(InputError, match="as it was when the run began"):
        variant.builder(0).__enter__()


def test_no_built_in_has_to_be_built_to_ask_for_its_files():
    assert not may_name_files(find_code(["p300bench_detectors._plugin", *built_in_modules()]))


def built_in_modules():
    factories = [method.factory for method in p300bench_detectors()]
    return [factory.partition(":")[0] for factory in factories]


def test_a_module_made_at_import_is_reused(tmp_path):
    pytest.importorskip("skorch")
    (tmp_path / "net.py").write_text(
        "import skorch\nfrom torch import nn\n"
        "module = nn.Sequential(nn.AdaptiveAvgPool2d(2), nn.Flatten(), nn.Linear(4, 1))\n"
        "net = skorch.NeuralNetBinaryClassifier(module)\n"
    )

    def starting_point():
        variant = resolve_detector(f"{tmp_path}/net.py:net")
        planned = Planner(SimpleNamespace(seed=0), 1, False)._contender(variant)
        with planned.variant.builder(0) as build:
            return planned.digest, digest(build())

    assert starting_point() == starting_point()
