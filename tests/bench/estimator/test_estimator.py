"""`p300bench.estimator`, in scikit-learn's, MNE's and MOABB's hands."""

import pickle
import subprocess
import sys

import joblib
import mne
import numpy as np
import pytest
from scipy.sparse import issparse
from sklearn.base import clone
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import estimator_checks

import p300bench
import planted
import toy
from p300bench import InputError
from p300bench._estimator.classifier import DetectorClassifier

TRIALS = planted.trials(200, amplitude=2, n_channels=3, seed=1)
X, Y = TRIALS.data[..., np.arange(32) % 24], TRIALS.y
NAMES = ["Fz", "Cz", "Pz"]


def model(name="shrinkage-lda", **given):
    return p300bench.estimator(name, **{"rate_hz": 40, "channels": NAMES} | given)


def epochs(data=X, names=NAMES, rate_hz=40, kinds="eeg", **more):
    info = mne.create_info(names, rate_hz, kinds)
    return mne.EpochsArray(data * 1e-6, info, verbose="error", **more)


@pytest.fixture(scope="module")
def lda():
    return model(rate_hz=None, channels=None).fit(epochs(), Y)


@pytest.mark.parametrize("name", ["shrinkage-lda", "robust-fusion", "eegnet:max_epochs=2"])
def test_it_gives_the_scores_of_a_run(name, tmp_path):
    if "eegnet" in name:
        pytest.importorskip("torch")
    data = toy.dataset(subjects="A")
    p300bench.run(data, name, "within-session", seed=3, jobs=1, out=tmp_path)
    stored = p300bench.scores(tmp_path).sort_values("onset_s")
    made = model(name, seed=3, probability=name == "shrinkage-lda")
    trials = p300bench.prepare(next(iter(p300bench.load(data)))[1], made.recipe)
    assert stored["fold"].nunique() == 5
    for fold in stored["fold"].unique():
        test = (stored["fold"] == fold).to_numpy()
        made.fit(trials.data[~test], trials.y[~test])
        score = made.decision_function(trials.data[test])
        np.testing.assert_allclose(score, stored["score"][test], atol=1e-5)
        np.testing.assert_array_equal(made.predict(trials.data[test]), stored["detected"][test])


def test_cross_validation_of_arrays_epochs_and_a_pipeline_matches_plain_lda():
    flat = X.reshape(len(X), -1)
    plain = LinearDiscriminantAnalysis("lsqr", "auto")
    expected = cross_val_score(plain, flat, Y, scoring="roc_auc", cv=3)
    pipeline = make_pipeline(FunctionTransformer(np.negative), model())
    for made, x in ((model(), X), (p300bench.estimator("shrinkage-lda"), epochs()), (pipeline, X)):
        np.testing.assert_allclose(cross_val_score(made, x, Y, scoring="roc_auc", cv=3), expected)


@pytest.mark.filterwarnings("ignore:these epochs are far")
def test_a_grid_search_sets_parameters_that_were_not_given():
    made = model("viana-variance", probability=False)
    search = GridSearchCV(made, {"threshold": [0.05, 0.95]}, scoring="recall", cv=2).fit(X, Y)
    assert len(set(search.cv_results_["mean_test_score"])) == 2
    assert search.best_estimator_.detector_.threshold == search.best_params_["threshold"]
    with pytest.raises(InputError, match=r"treshold.*Known:.*epoch_s"):
        made.set_params(treshold=1)
    assert clone(made.set_params(detector__rate_hz=50)).recipe.rate_hz == 50
    assert made.rate_hz == 40
    assert model("viana-variance:threshold=0.6").get_params()["threshold"] == 0.6


def test_a_pipeline_keeps_its_recipe_and_takes_its_steps_parameters():
    pipeline = make_pipeline(LinearDiscriminantAnalysis("lsqr"))
    pipeline.recipe = p300bench.Recipe(channels=("Pz",))
    made = clone(model(pipeline, lineardiscriminantanalysis__shrinkage=0.5)).fit(X, Y)
    expected = LinearDiscriminantAnalysis("lsqr", 0.5).fit(X[:, 2], Y).decision_function(X[:, 2])
    np.testing.assert_allclose(made.decision_function(X), expected)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("return_epochs", [False, True])
def test_it_runs_in_moabb(return_epochs, tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE", "MNE_DATA", "MOABB_RESULTS"):
        monkeypatch.setenv(variable, str(tmp_path))
    pytest.importorskip("moabb")
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import WithinSessionEvaluation
    from moabb.paradigms import P300

    events = ("Target", "NonTarget")
    data = FakeDataset(events, n_sessions=1, n_runs=1, n_subjects=1, paradigm="p300", seed=0)
    ours = p300bench.estimator("shrinkage-lda", rate_hz=None if return_epochs else 40)
    flatten = mne.decoding.Vectorizer()
    plain = make_pipeline(
        FunctionTransformer(_array), flatten, LinearDiscriminantAnalysis("lsqr", "auto")
    )
    evaluation = WithinSessionEvaluation(
        paradigm=P300(resample=40, tmax=0.8),
        datasets=[data],
        random_state=0,
        return_epochs=return_epochs,
        hdf5_path=str(tmp_path),
    )
    found = evaluation.process({"ours": ours, "plain": plain}).set_index("pipeline")["score"]
    assert found["ours"] == pytest.approx(found["plain"])


def _array(x):
    return x.get_data() if hasattr(x, "get_data") else x


@pytest.mark.parametrize(
    ("target", "other"),
    [(1, 0), (1, -1), (2, 1), (1, 2), ("Target", "NonTarget"), ("Target", "nontarget"), ("a", "b")],
)
def test_any_two_labels(target, other, lda):
    labels = np.where(Y, target, other)
    made = model().fit(X, labels)
    assert made.target_ == target
    np.testing.assert_array_equal(made.predict(X), np.where(lda.predict(X), target, other))
    for score in (made.decision_function(X), made.predict_proba(X)[:, 1]):
        assert roc_auc_score(labels == made.classes_[1], score) > 0.9


def test_names_go_before_rarity():
    assert model().fit(X, np.where(Y, "NonTarget", "Target")).target_ == "Target"
    assert model(target=2).fit(X, np.where(Y, 1, 2)).target_ == 2
    events = np.column_stack([np.arange(200), np.zeros(200, int), np.where(Y, 2, 1)])
    named = epochs(events=events, event_id={"Target": 1, "NonTarget": 2})
    assert model().fit(named, events[:, 2]).target_ == 1


def test_units_order_and_other_channels_change_nothing(lda):
    expected = model(unit="uV").fit(X, Y).decision_function(X)
    wider = epochs(
        X[:, [2, 0, 0, 1, 1]], ["PZ", "EOG", "Fz", "Cz", "T7"], kinds=["eeg", "eog"] + ["eeg"] * 3
    )
    wider.info["bads"] = ["T7"]
    for x in (X, X * 1e-6, wider, [wider[:50], epochs()[50:]]):
        np.testing.assert_allclose(lda.decision_function(x), expected, atol=1e-8)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda: epochs(rate_hz=50), "rate is 50 Hz, not 40"),
        (lambda: epochs(tmin=-0.1), "starts at -0.1 s, not 0"),
        (lambda: X[..., :20], "20 samples, not 32"),
        (lambda: X[:, :2], "2 channels, not 3"),
        (lambda: epochs(names=["Fz", "Cz", "Oz"]), "lack Pz.*include Oz"),
        (lambda: X[0], "trials, channels, samples"),
    ],
)
def test_other_epochs_are_refused(other, words, lda):
    with pytest.raises(InputError, match=words):
        lda.predict(other())


def test_what_fit_refuses_and_warns_of():
    with pytest.warns(UserWarning, match="250 Hz, not about 40 Hz.*0 to 0.128 s, not 0 to 0.8"):
        model(rate_hz=250).fit(X, Y)
    with pytest.raises(InputError, match="rate_hz="):
        model(rate_hz=None).fit(X, Y)
    with pytest.raises(InputError, match=r"needs 0 to 1 s"):
        model(recipe={"min_window_s": [0, 1]}).fit(X, Y)
    with pytest.raises(NotFittedError):
        model().predict(X)


@pytest.mark.parametrize("name", ["shrinkage-lda", "xdawn-mdm"])
def test_probabilities_are_calibrated(name):
    train, test = (planted.trials(n, seed=n, amplitude=1.2, n_channels=3) for n in (1000, 5000))
    made = model(name, recipe={"window_s": [0, 0.6]}).fit(train.data, train.y)
    p = made.predict_proba(test.data)[:, 1]
    assert (np.diff(p[np.argsort(made.decision_function(test.data))]) >= 0).all()
    gaps = [abs(p[k].mean() - test.y[k].mean()) for k in np.array_split(np.argsort(p), 10)]
    assert np.mean(gaps) < 0.04  # chance alone gives 0.01 to 0.03 with this many trials
    assert p.std() > 0.05


def test_an_overfitted_detector_is_not_sure_of_noise():
    noise = np.random.default_rng(0).standard_normal((400, 3, 32))
    p = model().fit(noise[:200], Y).predict_proba(noise[200:])[:, 1]
    assert p.mean() == pytest.approx(0.2, abs=0.03)
    assert p.std() < 0.08


@pytest.mark.filterwarnings("ignore:cannot calibrate")
@pytest.mark.parametrize("n_targets", [1, 2, 3, 8])
def test_few_targets_sorted_by_class(n_targets):
    rows = np.r_[np.flatnonzero(Y)[:n_targets], np.flatnonzero(~Y)[:40]]
    p = model().fit(X[rows], Y[rows]).predict_proba(X)[:, 1]
    assert 0 < p.min() < p.max() < 1
    assert roc_auc_score(Y, p) > 0.5


def test_a_saved_model_works_in_a_new_process_without_its_file(tmp_path):
    file = tmp_path / "mine.py"
    file.write_text(
        "from p300bench import Detections\n"
        "class Mine:\n"
        "    def fit(self, t): self.wave = t.data[t.y].mean(axis=0).ravel()\n"
        "    def detect(self, t):\n"
        "        score = t.data.reshape(len(t), -1) @ self.wave\n"
        "        return Detections(score, score > 0)\n"
    )
    models = [model(name).fit(X, Y) for name in ("robust-fusion", f"{file}:Mine")]
    expected = [made.predict_proba(X) for made in models]
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(models[0])).predict_proba(X), expected[0]
    )
    joblib.dump((models, X, expected), tmp_path / "saved")
    file.unlink()
    code = (
        "import sys, p300bench; p300bench.estimator; assert 'sklearn' not in sys.modules\n"
        "import joblib, numpy; models, x, expected = joblib.load('saved')\n"
        "assert numpy.allclose([m.predict_proba(x) for m in models], expected)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_fitting_leaves_the_caller_s_random_numbers_alone():
    np.random.seed(5)
    model().fit(X, Y)
    assert np.random.rand() == np.random.RandomState(5).rand()


@pytest.mark.filterwarnings("ignore:The measurement information", "error:these epochs are far")
def test_the_described_mne_calls_give_such_epochs():
    made = p300bench.estimator("shrinkage-lda", recipe={"baseline_s": [-0.1, 0]})
    recording = toy.recording(amplitude=4)
    raw = mne.io.RawArray(recording.data * 1e-6, mne.create_info(NAMES, toy.RATE_HZ, "eeg"))
    onsets, y = (
        np.round(recording.events.onset_s * toy.RATE_HZ).astype(int),
        recording.events.labels,
    )
    scope = {"mne": mne, "raw": raw, "events": np.column_stack([onsets, 0 * onsets, y + 1])}
    exec(made.describe().partition("comes close:")[2].replace("\n  ", "\n"), scope)
    made.fit(scope["epochs"], y)
    prepared = p300bench.prepare(recording, made.recipe).data
    assert np.corrcoef(scope["epochs"].get_data().ravel(), prepared.ravel())[0, 1] > 0.99


def _lifted(table):
    return table if issparse(table) else np.asarray(table)[..., None]


class OnTables(DetectorClassifier):
    """scikit-learn's checks make only tables, so each cell becomes a channel of one sample."""

    def fit(self, X, y):
        return super().fit(_lifted(X), y)

    def _detect(self, x):
        return super()._detect(_lifted(x))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


@pytest.mark.filterwarnings("ignore")
def test_scikit_learn_s_checks():
    results = estimator_checks.check_estimator(OnTables("shrinkage-lda", rate_hz=40), on_fail=None)
    assert {r["check_name"] for r in results if r["status"] == "failed"} == {
        "check_classifiers_train",  # wants predict to be the more probable class
        "check_do_not_raise_errors_in_init_or_set_params",  # takes **parameters for a name
        "check_estimators_empty_data_messages",  # wants a table's wording
        "check_n_features_in_after_fitting",  # likewise
    }
