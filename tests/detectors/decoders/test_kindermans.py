import numpy as np
import pytest
from sklearn.linear_model import Ridge

import p300bench
from p300bench_detectors._decoders import kindermans
from spellers import are_right, recording, spell


def test_maximisation_is_ridge_regression_and_the_precisions_of_its_weights_and_errors():
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(50, 6)), rng.choice([-1.0, 1.0], 50)
    old = kindermans.Classifiers(np.zeros((6, 1)), np.array([8.0]), np.array([2.0]))
    new = kindermans.maximisation(np.linalg.eigh(x.T @ x), x.T @ y[:, None], 50, old, 1000)
    weights = Ridge(4.0, fit_intercept=False).fit(x, y).coef_
    np.testing.assert_allclose(new.weights[:, 0], weights)
    assert new.alpha[0] == pytest.approx(6 / (weights @ weights))
    assert new.beta[0] == pytest.approx(1 / np.mean((x @ weights - y) ** 2))


def test_expectation_is_bayes_rule_for_normal_projections():
    rng = np.random.default_rng(0)
    x, y, weights = (
        rng.normal(size=(8, 3)),
        rng.choice([-1.0, 1.0], (8, 4)),
        rng.normal(size=(3, 1)),
    )
    likelihood = np.exp(-0.3 / 2 * np.sum((x @ weights - y) ** 2, axis=0))
    one = kindermans.Classifiers(weights, np.ones(1), np.array([0.3]))
    found = kindermans.expectation(y.T @ x, one)[0][:, 0]
    np.testing.assert_allclose(found, likelihood / likelihood.sum())


@pytest.mark.parametrize("calibration", [0, 2])
def test_it_learns_to_spell_without_labels_or_with_a_few(calibration):
    data = recording(n_selections=14, n_rounds=8, amplitude=4, n_channels=6)
    histories = spell(p300bench.make_decoder("kindermans-em"), data, calibration, stop=None)
    assert are_right(histories, data)[-8:].all()
