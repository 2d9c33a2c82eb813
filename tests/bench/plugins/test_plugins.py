import os
import subprocess
import sys
from importlib.metadata import EntryPoint
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.base import clone
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.pipeline import make_pipeline

import p300bench
import toy
from p300bench import InputError, Method
from p300bench._plugins.registry import Registry
from p300bench._plugins.specs import join_spec, split_spec
from p300bench._plugins.suites import read_suite
from probes import MEAN_SOURCE

EXAMPLE = Path(__file__).parents[3] / "plugins/example"
OFFER = """
from p300bench import Method, hookimpl
@hookimpl
def p300bench_detectors():
    return {}
"""


def registry(folder, monkeypatch, **sources):
    monkeypatch.syspath_prepend(folder)
    for name, source in sources.items():
        (folder / f"{name}.py").write_text(source)
    return Registry(EntryPoint(name, name, "p300bench") for name in sources)


def test_a_broken_plugin_is_reported_and_stops_nothing(tmp_path, monkeypatch, caplog):
    broken = {
        "cannot_import": "import no_such_module",
        "exits": "raise SystemExit(1)",
        "hook_raises": OFFER.format("1 / 0"),
        "wrong_type": OFFER.format("['a']"),
        "wrong_hook": OFFER.format("[]").replace("():", "(extra):"),
    }
    found = registry(tmp_path, monkeypatch, works=OFFER.format("[Method('a', 'x:y')]"), **broken)
    assert list(found.all("detector")) == ["a"]
    assert all(name in caplog.text for name in broken)


def test_two_claims_to_one_name_name_both_plugins(tmp_path, monkeypatch):
    offer = OFFER.format("[Method('a', 'x:y')]")
    with pytest.raises(InputError, match=r"'a'.*first_plugin and second_plugin"):
        registry(tmp_path, monkeypatch, first_plugin=offer, second_plugin=offer).all("detector")


def test_the_example_is_what_new_writes(tmp_path):
    for file in map(Path, p300bench.new("example", out=tmp_path / "x")["file"]):
        assert file.read_text("utf-8") == (EXAMPLE / file.name).read_text("utf-8")


EVERY_HOOK = """
import toy
from p300bench import Fold, Metric, Protocol, hookimpl
@hookimpl
def p300bench_datasets(): return [toy.dataset("theirs")]
@hookimpl
def p300bench_protocols():
    return [Protocol("halves", lambda events, seed: [Fold(range(50), range(60, 120))])]
@hookimpl
def p300bench_metrics(): return [Metric("n", lambda scored: {"n_tested": len(scored.fold)})]
"""


def test_installed_plugins_add_detectors_datasets_protocols_and_metrics(tmp_path):
    site = tmp_path / "site"
    environment = os.environ | {"PYTHONPATH": f"{site}{os.pathsep}{Path(toy.__file__).parent}"}

    def python(*words):
        command = [sys.executable, "-m", *map(str, words)]
        return subprocess.check_output(command, env=environment, cwd=tmp_path, text=True)

    python("pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "-t", site, EXAMPLE)
    (site / "every_hook.py").write_text(EVERY_HOOK)
    (info := site / "every_hook-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: every-hook\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[p300bench]\nevery = every_hook\n")

    assert "A matched filter" in python("p300bench", "list", "detectors")
    chosen = ["--dataset", "theirs", "--protocol", "halves", "--detector", "example:high_hz=8"]
    assert "example:high_hz=8" in python("p300bench", "run", *chosen, "--jobs", "1")
    table = pd.read_csv(tmp_path / "results/results.csv")
    assert list(table["n_tested"]) == [60, 60]
    assert table["auc"].min() > 0.8
    assert "2 passed" in python("pytest", "-q", "-p", "no:cacheprovider", EXAMPLE)


def test_a_pyriemann_pipeline_scores_as_it_does_alone_and_its_steps_are_stages(tmp_path):
    pipeline = make_pipeline(XdawnCovariances(1), TangentSpace(), LogisticRegression())
    trials = p300bench.prepare(toy.recording())
    train, test = trials.take(slice(80)), trials.take(slice(80, None))
    detector = p300bench.make_detector(pipeline)
    detector.fit(train)
    alone = clone(pipeline).fit(train.data, train.y)
    found = detector.detect(test.blind())
    np.testing.assert_allclose(found.score, alone.decision_function(test.data))
    np.testing.assert_array_equal(found.detected, alone.predict(test.data))

    p300bench.run(toy.dataset(subjects="A"), pipeline, out=tmp_path)
    assert set(pipeline.named_steps) <= set(pd.read_csv(tmp_path / "stages.csv")["stage"])


class Bare:
    def fit(self, x, y):
        self.limit = x[:, :, 15:19].mean()

    def predict(self, x):
        return x[:, :, 15:19].mean(axis=(1, 2)) > self.limit


@pytest.mark.parametrize(
    "given",
    [RandomForestClassifier(10), LogisticRegression, lambda: Ridge(1e4), Bare],
    ids=["unseeded instance", "class", "factory of a regressor", "predict alone"],
)
def test_any_kind_of_classifier_keeps_the_contract(given):
    assert set(p300bench.check(given)["status"]) == {"passed"}


def test_a_classifier_defined_in_a_notebook_runs(tmp_path):
    cell = """
import p300bench
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
STEP = 2
def thin(x): return x[:, :, ::STEP].reshape(len(x), -1)
mine = make_pipeline(FunctionTransformer(thin), LogisticRegression())
print(*p300bench.run("sim-auditory:size=small", {"mine": mine}, subjects=1)["status"])
"""
    assert subprocess.check_output([sys.executable, "-c", cell], cwd=tmp_path).strip() == b"ok"


def test_a_detector_without_its_library_is_skipped_with_the_install_command(tmp_path):
    method = Method("deep", "absent:Net", requires=("absent",), install="pip install it")
    (row,) = p300bench.run(toy.dataset(subjects="A"), method, out=tmp_path).itertuples()
    assert (row.status, row.reason) == ("skipped", "needs absent: pip install it")


def test_parameters_are_read_as_people_type_them():
    name, values = split_spec(r"C:\x\my.py:Net: b=[1, 2.5], a=True,c=none,d=Pz,e=(Fz,Cz),f=1e-3")
    assert name == r"C:\x\my.py:Net"
    assert values == {"a": True, "b": (1, 2.5), "c": None, "d": "Pz", "e": ("Fz", "Cz"), "f": 0.001}
    assert split_spec(join_spec(name, values)) == (name, values)


SUITE = """# Vařeka
seed = 3
protocols = "calibration"
detectors = ["chance", { name = "chance", seed = 5 }, { name = "mine.py:Mean", label = "mine" }]
[[datasets]]
name = "sim-auditory"
size = "small"
subjects = [1]
"""


def test_a_suite_file_sets_parameters_and_variants_are_rows_of_their_own(tmp_path):
    (tmp_path / "mine.py").write_text(MEAN_SOURCE)
    (tmp_path / "suite.toml").write_text(SUITE, "utf-8")
    table = p300bench.run(suite=tmp_path / "suite.toml", jobs=1, out=tmp_path)
    assert list(table["detector"]) == ["chance", "chance:seed=5", "mine"]
    assert set(zip(table["dataset"], table["protocol"], table["seed"], strict=True)) == {
        ("sim-auditory:size=small", "calibration", 3)
    }
    assert table["auc"].nunique() == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_suite_file_saved_on_windows_is_the_same(tmp_path, encoding):
    (tmp_path / "clean.toml").write_text(SUITE, "utf-8")
    (tmp_path / "other.toml").write_text(SUITE, encoding, newline="\r\n")
    assert read_suite(tmp_path / "other.toml") == read_suite(tmp_path / "clean.toml")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"dataset = []", "Did you mean datasets"),
        (b"datasets = [", "cannot read the suite"),
        (b"datasets = [{size = 1}]", "with a `name`"),
        (b"seed = 'x'", "whole number"),
    ],
)
def test_a_bad_suite_file_is_explained(tmp_path, content, message):
    (tmp_path / "suite.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_suite(tmp_path / "suite.toml")
