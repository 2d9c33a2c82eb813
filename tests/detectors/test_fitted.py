"""A fitted built-in can be saved, is small, and says how many channels it uses."""

import pickle
import subprocess
import sys
from dataclasses import replace
from functools import cache

import joblib
import numpy as np
import pytest

import p300bench
import planted

CATALOG = p300bench.catalog("detectors")
NAMES = list(CATALOG[CATALOG["status"] == ""]["name"])
BORROWING = "robust-fusion with other subjects"
CASES = [*NAMES, BORROWING, "xdawn-tangent:recipe.band_hz=[1,12]"]
SINGLE_CHANNEL = [n for n in NAMES if n.startswith(("morales", "vareka", "rocco", "jansen"))]
BRIEF_TRAINING = {"eegnet": "eegnet:max_steps=5", "rocco-lstm": "rocco-lstm:max_steps=5"}

SCORE_SAVED_MODELS = """
import pickle, sys, joblib
from pathlib import Path
folder = Path(sys.argv[1])
pickled, joblibbed = pickle.loads((folder / "pickle").read_bytes()), joblib.load(folder / "joblib")
scores = [[model.detect(test).score for model, test in saved] for saved in (pickled, joblibbed)]
joblib.dump(scores, folder / "scores")
"""


@cache
def prepared(recipe):
    return p300bench.prepare(next(p300bench.load("sim-led", subjects="1", size="paper"))[1], recipe)


@cache
def fitted(case, n_train=60):
    """The detector, and trials that it has not seen."""
    name = case.split()[0]
    detector = p300bench.make_detector(BRIEF_TRAINING.get(name, name))
    trials = prepared(replace(getattr(detector, "recipe", p300bench.Recipe()), channels=None))
    train = trials.take(slice(n_train))
    if case == BORROWING:
        subject = np.arange(n_train) * 2 // n_train
        train = replace(train, subject=subject, own=subject == 1)
    detector.fit(train)
    return detector, trials.take(slice(-10, None)).blind()


def test_saved_models_give_the_same_scores_in_a_fresh_process(tmp_path):
    models = [fitted(case) for case in CASES]
    (tmp_path / "pickle").write_bytes(pickle.dumps(models))
    joblib.dump(models, tmp_path / "joblib")
    subprocess.run([sys.executable, "-c", SCORE_SAVED_MODELS, tmp_path], check=True)
    for scores in joblib.load(tmp_path / "scores"):
        for case, (model, test), found in zip(CASES, models, scores, strict=True):
            np.testing.assert_array_equal(found, model.detect(test).score, err_msg=case)


@pytest.mark.parametrize("case", CASES)
def test_a_fitted_model_is_small_and_keeps_nothing_for_each_training_trial(case):
    few, many = (len(pickle.dumps(fitted(case, n_train)[0])) for n_train in (60, 160))
    assert few < 1_000_000
    assert many - few < 100 * 4  # less than one single-precision number for each added trial


@pytest.mark.parametrize("name", SINGLE_CHANNEL)
def test_single_channel_methods_count_one_of_the_channels_given(name):
    detector, test = fitted(name)
    assert detector.n_channels == 1 < len(test.channels)


@pytest.mark.parametrize(("given", "used"), [(6, 5), (3, 3)])
def test_viana_counts_the_channels_in_its_regression(given, used):
    detector = p300bench.make_detector("viana-variance")
    detector.fit(planted.trials(60, n_channels=given))
    assert detector.n_channels == used


def test_swlda_counts_the_channels_with_a_selected_feature_at_each_fit():
    detector = p300bench.make_detector("swlda:p_enter=0.000001,p_remove=0.00001")
    for channels in ([1, 4], [2], []):
        trials = planted.trials(400, amplitude=0)
        data = np.random.default_rng(0).standard_normal(trials.data.shape)
        data[:, channels, 5:7] += 2 * trials.y[:, None, None]
        detector.fit(replace(trials, data=data))
        assert detector.n_channels == len(channels)
