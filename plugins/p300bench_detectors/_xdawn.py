"""xDAWN covariances (Rivet et al. 2009; Barachant and Congedo 2014) and two ways to classify them.

These are pyRiemann's `XdawnCovariances(estimator="oas", xdawn_estimator="oas")`, `MDM` and
`TangentSpace`, as operations on all trials at once. They use numpy alone, because importing
scikit-learn takes longer than all of a session's fits; the tests compare them with both libraries.
"""

from dataclasses import dataclass

from p300bench import Detections, Recipe, Trials, stage

from ._arrays import Bools, Floats
from ._layout import Layout
from ._logistic import logistic_regression
from ._parameters import require_counts, require_positive
from ._riemann import logm, riemannian_mean, tangent_vectors
from ._spatial import erp_covariances, xdawn
from ._threshold import Scorer, balanced_threshold


@dataclass(kw_only=True)
class _XdawnDetector:
    """What comes before the classifier, and the threshold after it.

    Attributes:
        n_filters: Spatial filters for each class, or as many as there are independent channels.
        shrink_filters: Whether the covariances from which the filters come are shrunk too.
        tolerance: How near to the Riemannian mean its search must come, in Riemannian distance.
    """

    n_filters: int = 4
    shrink_filters: bool = True
    tolerance: float = 0.05

    recipe = Recipe()

    def __post_init__(self) -> None:
        require_counts(self, "n_filters")
        require_positive(self, "tolerance")

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        self._score, scores = self._fit(trials.data, trials.y)
        with stage("threshold"):
            self._threshold = balanced_threshold(self._fit, trials.data, trials.y, scores)

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        score = self._score(trials.data) - self._threshold
        return Detections(score, score > 0)

    def _fit(self, x: Floats, y: Bools) -> tuple[Scorer, Floats]:
        with stage("xdawn"):
            filters, prototypes = xdawn(x, y, self.n_filters, shrink=self.shrink_filters)

        def covariances(x: Floats) -> Floats:
            with stage("covariances"):
                return erp_covariances(filters @ x, prototypes)

        classify, scores = self._classifier(covariances(x), y)
        return lambda x: classify(covariances(x)), scores

    def _classifier(self, covariances: Floats, y: Bools) -> tuple[Scorer, Floats]:
        raise NotImplementedError


@dataclass(kw_only=True)
class XdawnMdm(_XdawnDetector):
    """The score is the squared distance to the non-targets' mean less that to the targets'."""

    def _classifier(self, covariances: Floats, y: Bools) -> tuple[Scorer, Floats]:
        with stage("means"):
            whiteners = [riemannian_mean(covariances[k], self.tolerance)[0] for k in (~y, y)]

        def score(covariances: Floats) -> Floats:
            with stage("distances"):
                other, target = ((logm(covariances, w) ** 2).sum(axis=(1, 2)) for w in whiteners)
                return other - target

        return score, score(covariances)


@dataclass(kw_only=True)
class XdawnTangent(_XdawnDetector):
    """Logistic regression in the tangent space at the training trials' mean.

    Attributes:
        penalty: On the squared weights; the inverse of scikit-learn's `C`.
    """

    penalty: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self, "penalty")

    def _classifier(self, covariances: Floats, y: Bools) -> tuple[Scorer, Floats]:
        with stage("tangent space"):
            whitener, logs = riemannian_mean(covariances, self.tolerance)
            vectors = tangent_vectors(logs)
        with stage("classifier"):
            linear = logistic_regression(vectors, y, self.penalty)

        def score(covariances: Floats) -> Floats:
            with stage("tangent space"):
                vectors = tangent_vectors(logm(covariances, whitener))
            with stage("classifier"):
                return linear(vectors)

        return score, linear(vectors)
