"""Our own detector: whiten robustly, then add up several views of the trial."""

from dataclasses import dataclass, replace

import numpy as np

from p300bench import Detections, Recipe, Trials, note, stage
from p300bench_detectors._fusion.conditioning import fit_conditioner
from p300bench_detectors._fusion.linear import denoised_wave, matched_filter, noise_covariance
from p300bench_detectors._fusion.reduction import fit_components
from p300bench_detectors._fusion.tangent import tangent_classifier
from p300bench_detectors._fusion.views import (
    CrossSubjectScorer,
    View,
    standardised_sum,
    tangent_weight,
)
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.chain import Chain
from p300bench_detectors._shared.discriminant import centre_classes
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import (
    require,
    require_counts,
    require_pairs,
    require_positive,
)
from p300bench_detectors._shared.threshold import Fit, Scorer, balanced_threshold


@dataclass(kw_only=True)
class RobustFusion:
    """One set of defaults for all data. Each part can be switched off, to see what it adds.

    Attributes:
        band_hz: The pass band.
        whiten_space: Decorrelate the channels, after scaling each by its median deviation.
        limit: Samples are softly held within this many typical amplitudes. None leaves them.
        whiten_time: Decorrelate the samples, with one covariance for all channels.
        denoise: Estimate the wave under a prior that it is smooth and compact.
        jitter_s: The standard deviation of the wave's latency. None fixes the latency.
        tangent: Add the score of a classifier in the tangent space.
        borrow: Add the score of a matched filter learnt from other subjects, if there are any.
        max_trials: The most trials of each class that a filter learns from, evenly spread.
        max_components: A cap with more channels is reduced to at most this many components.
            None keeps every channel.
    """

    band_hz: tuple[float | None, float | None] = (0.2, 16.0)
    whiten_space: bool = True
    limit: float | None = 2.0
    whiten_time: bool = True
    denoise: bool = True
    jitter_s: float | None = 0.012
    tangent: bool = True
    borrow: bool = True
    max_trials: int = 10_000
    max_components: int | None = 32

    def __post_init__(self) -> None:
        require_pairs(self, "band_hz", open_ended=True)
        require_positive(self, "limit", "jitter_s", or_none=True)
        require_counts(self, "max_trials")
        most = self.max_components
        valid = most is None or (type(most) is int and most > 0)
        require(self, "max_components", valid, "a whole number above 0, or none")

    @property
    def recipe(self) -> Recipe:
        return Recipe(band_hz=self.band_hz)

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        own, others = _own_and_others(trials)
        cross_subject = (
            self._fit_others(others) if self.borrow and _has_both_classes(others.y) else None
        )
        fit, x, y = self._learner(own, cross_subject)
        self._score, scores = fit(x, y)
        with stage("threshold"):
            self._threshold = balanced_threshold(fit, x, y, scores)

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        score = self._score(trials.data) - self._threshold
        return Detections(score, score > 0)

    def _fit_others(self, others: Trials) -> CrossSubjectScorer:
        n_subjects = 1 if others.subject is None else len(np.unique(others.subject))
        note(f"other subjects that it learnt from: {n_subjects}")
        fit, x, y = replace(self, tangent=False)._learner(others, None)
        return CrossSubjectScorer(fit(x, y)[0], n_subjects)

    def _learner(
        self, trials: Trials, cross_subject: CrossSubjectScorer | None
    ) -> tuple[Fit, Floats, Bools]:
        """How to fit the views, and on what."""
        classes = np.flatnonzero(trials.y), np.flatnonzero(~trials.y)
        rows = np.sort(np.concatenate([k[:: -(-len(k) // self.max_trials)] for k in classes]))
        if len(rows) < len(trials):
            trials = trials.take(rows)
        most = self.max_components
        if most is not None and len(trials.channels) > most:
            fit_own = self._reduced_fit(trials, most)
        else:
            fit_own = self._conditioned_fit(trials.data, trials.y, trials.times_s, trials.rate_hz)

        def fit(x: Floats, y: Bools) -> tuple[Scorer, Floats]:
            score, scores = fit_own(x, y)
            own = View(1.0, score, scores)
            return standardised_sum(
                [own, cross_subject.view(x, y, scores)] if cross_subject else [own], y
            )

        return fit, trials.data, trials.y

    def _reduced_fit(self, trials: Trials, most: int) -> Fit:
        """Labels take part in the choice of components, so each inner fold chooses afresh."""
        components = fit_components(trials.data)

        def fit(x: Floats, y: Bools) -> tuple[Scorer, Floats]:
            project = components.projection(x, y, most)
            z = project(x)
            score, scores = self._conditioned_fit(z, y, trials.times_s, trials.rate_hz)(z, y)
            return Chain(project, score), scores

        return fit

    def _conditioned_fit(self, x: Floats, y: Bools, times_s: Floats, rate_hz: float) -> Fit:
        """Every fit, on these trials or some of them, shares one conditioner."""
        condition = fit_conditioner(
            x, y, in_space=self.whiten_space, limit=self.limit, in_time=self.whiten_time
        )

        def fit(x: Floats, y: Bools) -> tuple[Scorer, Floats]:
            score, scores = self._views(condition(x), y, condition.temporal, times_s, rate_hz)
            return Chain(condition, score), scores

        return fit

    def _views(
        self, x: Floats, y: Bools, temporal: Floats, times_s: Floats, rate_hz: float
    ) -> tuple[Scorer, Floats]:
        with stage("covariance"):
            (background, target), residuals = centre_classes(x, y)
            covariance = noise_covariance(residuals)
        with stage("matched filter"):
            wave = target - background
            if self.denoise:
                error = covariance * (1 / y.sum() + 1 / (~y).sum())
                wave = denoised_wave(wave, error, times_s, temporal)
            jitter_samples = (self.jitter_s or 0) * rate_hz
            linear = matched_filter(wave, background, covariance, jitter_samples, temporal)
        views = [View(1.0, linear, linear(x))]
        if self.tangent:
            with stage("tangent space"):
                views.append(View(tangent_weight(y), *tangent_classifier(x, y, wave, background)))
        return standardised_sum(views, y)


def _own_and_others(trials: Trials) -> tuple[Trials, Trials]:
    """Without a calibration of the user's own, everyone's trials together stand in for one."""
    if trials.own is None or trials.own.all() or not _has_both_classes(trials.y[trials.own]):
        return trials, trials.take(slice(0))
    return trials.take(trials.own), trials.take(~trials.own)


def _has_both_classes(y: Bools) -> bool:
    return bool(y.any() and not y.all())
