"""The batched Riemannian steps, against pyRiemann, SciPy and scikit-learn."""

import numpy as np
import pytest
import scipy.linalg
from pyriemann.classification import MDM
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import planted
from p300bench_detectors._reference.xdawn import XdawnMdm, XdawnTangent
from p300bench_detectors._shared.logistic import logistic_regression
from p300bench_detectors._shared.riemann import logm, riemannian_mean
from p300bench_detectors._shared.spatial import erp_covariances, spatial_covariance, xdawn

TRAIN, TEST = planted.trials(120), planted.trials(40, seed=1)


def their_covariances(shrink=True):
    return XdawnCovariances(4, estimator="oas", xdawn_estimator="oas" if shrink else "scm")


@pytest.mark.parametrize("shrink", [True, False])
@pytest.mark.parametrize("n_channels", [3, 6])
def test_covariances_are_pyriemanns_up_to_each_filters_sign(n_channels, shrink):
    train = planted.trials(60, n_channels=n_channels)
    filters, prototypes = xdawn(train.data, train.y, 4, shrink=shrink)
    expected = their_covariances(shrink).fit_transform(train.data, train.y)
    found = erp_covariances(filters @ train.data, prototypes)
    np.testing.assert_allclose(np.abs(found), np.abs(expected), atol=1e-9)


@pytest.mark.parametrize("shape", [(1, 3, 5), (700, 6, 32), (3, 40, 2000)])
def test_the_spatial_covariance_is_numpys_whatever_the_blocks_and_the_offset(shape):
    x = np.random.default_rng(0).standard_normal(shape) + 1e6
    np.testing.assert_allclose(spatial_covariance(x), np.cov(np.hstack(x), bias=True), atol=1e-9)


@pytest.mark.parametrize("size", [1, 2, 16])
def test_the_logarithm_holds_on_both_sides_of_the_polynomials_range(size):
    rng = np.random.default_rng(0)
    conditions = np.geomspace(1, 1e6, 200)[:, None]
    values = conditions ** np.linspace(0, 1, size) * 10 ** rng.uniform(-9, 9, (200, 1))
    vectors = np.linalg.qr(rng.standard_normal((200, size, size)))[0]
    found = logm((vectors * values[:, None]) @ vectors.mT, np.eye(size))
    np.testing.assert_allclose(found, (vectors * np.log(values)[:, None]) @ vectors.mT, atol=2e-5)


def test_the_mean_of_two_matrices_is_the_middle_of_their_geodesic():
    a, b = np.array([[2.0, 1], [1, 3]]), np.array([[9.0, -2], [-2, 1]])
    whitener, _ = riemannian_mean(np.stack([a, b]), 1e-7)
    expected = a @ scipy.linalg.sqrtm(np.linalg.solve(a, b))
    np.testing.assert_allclose(np.linalg.inv(whitener.T @ whitener), expected, atol=1e-5)


@pytest.mark.parametrize("scale", [1, 100])
def test_logistic_regression_reaches_the_optimum_of_newtons_method(scale):
    x = scale * TRAIN.data[:, 0] + 5
    theirs = LogisticRegression(C=0.5, solver="newton-cholesky", tol=1e-12).fit(x, TRAIN.y)
    found = logistic_regression(x, TRAIN.y, 2.0)(x)
    np.testing.assert_allclose(found, theirs.decision_function(x), atol=5e-3)


@pytest.fixture(scope="module")
def their_scores():
    tangent = make_pipeline(their_covariances(), TangentSpace(), LogisticRegression(tol=1e-9))
    mdm = make_pipeline(their_covariances(), MDM())
    distances = mdm.fit(TRAIN.data, TRAIN.y).transform(TEST.data)
    return {
        XdawnTangent: tangent.fit(TRAIN.data, TRAIN.y).decision_function(TEST.data),
        XdawnMdm: distances[:, 0] ** 2 - distances[:, 1] ** 2,
    }


@pytest.mark.parametrize("kind", [XdawnMdm, XdawnTangent])
@pytest.mark.parametrize(("options", "share"), [({"tolerance": 1e-6}, 1e-3), ({}, 0.05)])
def test_scores_are_pyriemanns_but_for_the_threshold(their_scores, kind, options, share):
    detector, expected = kind(**options), their_scores[kind]
    detector.fit(TRAIN)
    assert np.std(detector.detect(TEST).score - expected) < share * np.std(expected)
