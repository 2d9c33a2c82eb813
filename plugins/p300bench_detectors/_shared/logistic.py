"""scikit-learn's logistic regression, as a linear score."""

from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.discriminant import Linear

_MOST_STEPS = 1000
_TOLERANCE = 1e-6  # so that the scores hardly depend on where the solver stops


def logistic_regression(x: Floats, y: Bools, penalty: float) -> Linear:
    """Minimise the summed log loss plus `penalty` / 2 times the squared weights."""
    from sklearn.linear_model import LogisticRegression

    centre = x.mean(axis=0)  # the solver then needs fewer steps
    model = LogisticRegression(C=1 / penalty, tol=_TOLERANCE, max_iter=_MOST_STEPS)
    weights = model.fit(x - centre, y).coef_[0]
    return Linear(weights, float(centre @ weights - model.intercept_[0]))
