"""xDAWN covariances (Rivet et al. 2009; Barachant and Congedo 2014) and two ways to classify them.

These are pyRiemann's `XdawnCovariances(estimator="oas", xdawn_estimator="oas")`, `MDM` and
`TangentSpace`, as operations on all trials at once. That is over twice as fast: see
`benchmarks/against_pyriemann.py`. The tests hold the scores equal.
"""

from dataclasses import dataclass

from p300bench import Detections, Recipe, Trials, stage
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.chain import Chain
from p300bench_detectors._shared.discriminant import Linear
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.logistic import logistic_regression
from p300bench_detectors._shared.parameters import require_counts, require_positive
from p300bench_detectors._shared.riemann import logm, riemannian_mean, tangent_vectors
from p300bench_detectors._shared.spatial import erp_covariances, xdawn
from p300bench_detectors._shared.threshold import Scorer, balanced_threshold


@dataclass(frozen=True, eq=False)
class XdawnCovariances:
    """Spatial filters, (filters, channels), and the filtered class means, (filters, samples)."""

    filters: Floats
    prototypes: Floats

    @stage("covariances")
    def __call__(self, x: Floats) -> Floats:
        return erp_covariances(self.filters @ x, self.prototypes)


@dataclass(frozen=True, eq=False)
class NearestMean:
    """Scores covariances. Each class's Riemannian mean is held as the matrix that whitens it."""

    nontarget_whitener: Floats
    target_whitener: Floats

    @stage("distances")
    def __call__(self, covariances: Floats) -> Floats:
        whiteners = self.nontarget_whitener, self.target_whitener
        other, target = ((logm(covariances, w) ** 2).sum(axis=(1, 2)) for w in whiteners)
        return other - target


@dataclass(frozen=True, eq=False)
class TangentRegression:
    """Scores covariances linearly, in the tangent space at the mean that `whitener` whitens."""

    whitener: Floats
    linear: Linear

    def __call__(self, covariances: Floats) -> Floats:
        with stage("tangent space"):
            vectors = tangent_vectors(logm(covariances, self.whitener))
        with stage("classifier"):
            return self.linear(vectors)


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
        covariances = XdawnCovariances(filters, prototypes)
        classifier, scores = self._classifier(covariances(x), y)
        return Chain(covariances, classifier), scores

    def _classifier(self, covariances: Floats, y: Bools) -> tuple[Scorer, Floats]:
        raise NotImplementedError


@dataclass(kw_only=True)
class XdawnMdm(_XdawnDetector):
    """The score is the squared distance to the non-targets' mean less that to the targets'."""

    def _classifier(self, covariances: Floats, y: Bools) -> tuple[Scorer, Floats]:
        with stage("means"):
            whiteners = [riemannian_mean(covariances[k], self.tolerance)[0] for k in (~y, y)]
        nearest = NearestMean(*whiteners)
        return nearest, nearest(covariances)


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
        return TangentRegression(whitener, linear), linear(vectors)
