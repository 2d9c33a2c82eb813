"""The five stages, in the paper's order."""

from dataclasses import dataclass

import numpy as np

from p300bench import Detections, Recipe, Skip, Trials, note, stage
from p300bench_detectors._papers.morales.candidates import (
    Candidates,
    advanced_candidates,
    basic_candidates,
    local_minima,
    widened_ranges,
)
from p300bench_detectors._papers.morales.classifier import (
    context_filter,
    p3_by_marks,
    som_classifier,
)
from p300bench_detectors._papers.morales.features import extract_features
from p300bench_detectors._shared.arrays import Bools, Ints
from p300bench_detectors._shared.channels import pick_channel
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import (
    require,
    require_channel,
    require_counts,
    require_pairs,
    require_positive,
)
from p300bench_detectors._shared.som import require_map_shape

_BLOCK = 256  # trials at a time, which bounds the memory
_NO_CANDIDATE = -1.0  # the lowest margin that a neuron can have


@dataclass(kw_only=True)
class MoralesSom:
    """Finds the start and the end of a P300 in one channel.

    Attributes:
        channel: None picks one on the training trials.
        search_s: Where minima are looked for.
        start_s: The range of a candidate's start; `end_s` and `frequency_hz` likewise.
        coincidence: With its trial's mark, from which a training candidate is of class P3.
        tie_coincidence: Equally ranked candidates that coincide by less cancel each other.
        unmarked_coverage: Without marks, the ranges widen to this share of the targets' largest
            waves. 0 keeps them.
        unmarked_smoothing: Without marks, the radius in neurons over which examples count.
        n_epochs: Passes of batch training.
        max_trials: Of more training trials, a random sample trains, up to half of it targets.
    """

    channel: str | None = "Pz"
    rate_hz: float = 200.0
    band_hz: tuple[float | None, float | None] = (0.1, 50.0)
    search_s: tuple[float, float] = (0.1, 0.9)
    start_s: tuple[float, float] = (0.19, 0.55)
    end_s: tuple[float, float] = (0.34, 0.75)
    frequency_hz: tuple[float, float] = (3.0, 11.0)
    map_shape: tuple[int, int] = (20, 20)
    coincidence: float = 0.9
    tie_coincidence: float = 0.1
    unmarked_coverage: float = 0.9
    unmarked_smoothing: float = 2.0
    n_epochs: int = 10
    max_trials: int = 3000
    seed: int = 0

    def __post_init__(self) -> None:
        require_channel(self)
        require_positive(self, "rate_hz")
        require_pairs(self, "band_hz", open_ended=True)
        require_pairs(self, "search_s", "start_s", "end_s", "frequency_hz")
        require_map_shape(self)
        require_counts(self, "n_epochs", "max_trials")
        shares = dict.fromkeys(("coincidence", "tie_coincidence", "unmarked_coverage"), 1)
        for name, most in (shares | {"unmarked_smoothing": max(self.map_shape)}).items():
            valid = isinstance(value := getattr(self, name), int | float) and 0 <= value <= most
            require(self, name, valid, f"a number from 0 to {most}")

    @property
    def recipe(self) -> Recipe:
        return Recipe(
            channels=(self.channel,) if self.channel else None,
            band_hz=self.band_hz,
            window_s=(self.search_s[0] - 0.1, self.search_s[1] + 0.1),
            rate_hz=self.rate_hz,
            exact_rate=True,
            baseline_s=(-0.1, 0.0),
        )

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        self.n_channels = 1
        trials = trials.take(self._training_rows(trials.y))
        self.channel_ = pick_channel(trials, self.channel)
        self.adapted_ = trials.marks_s is None or bool(np.isnan(trials.marks_s).all())
        basic = self.waves(trials)
        self.ranges_ = np.array([self.start_s, self.end_s, self.frequency_hz])
        if self.adapted_:
            note(
                "adapted: the data do not say where each P300 starts and ends, "
                "so it learns from each trial's largest wave"
            )
            with stage("advanced candidates"):
                unmarked = basic.take(trials.y[basic.trial]).largest()
                self.ranges_ = widened_ranges(self.ranges_, unmarked, self.unmarked_coverage)
        candidates = self.select(basic)
        if not len(candidates):
            raise Skip("no training trial holds a wave within the ranges of time and frequency")
        with stage("SOM classifier"):
            is_p3 = self.is_p3(candidates, trials)
            smoothing = self.unmarked_smoothing * self.adapted_
            self.classifier_ = som_classifier(
                candidates, is_p3, self.map_shape, self.n_epochs, smoothing
            )

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        candidates = self.select(self.waves(trials))
        with stage("SOM classifier"):
            neuron = self.classifier_.neurons(candidates)
            margin = self.classifier_.margin[neuron]
            score = candidates.trial_maximum(margin, len(trials), _NO_CANDIDATE)
        with stage("context filter"):
            p3, rank = candidates.take(margin > 0), self.classifier_.p3_share[neuron[margin > 0]]
            interval_s = context_filter(p3, rank, len(trials), self.tie_coincidence)
        return Detections(score, ~np.isnan(interval_s[:, 0]), interval_s)

    def waves(self, trials: Trials) -> Candidates:
        """Stages a and b, on the channel that `fit` chose."""
        blocks = [Candidates(np.empty(0, dtype=int), np.empty((0, 6)))]
        for first in range(0, len(trials), _BLOCK):
            signal = trials.data[first : first + _BLOCK, self.channel_]
            with stage("basic candidates"):
                minima = local_minima(signal, trials.times_s, self.search_s)
                pairs = basic_candidates(signal, minima)
            with stage("features"):
                found = extract_features(signal, trials.times_s, minima, pairs)
            blocks.append(Candidates(first + found.trial, found.features))
        trial = np.concatenate([block.trial for block in blocks])
        return Candidates(trial, np.concatenate([block.features for block in blocks]))

    def select(self, basic: Candidates) -> Candidates:
        """Stage c.

        Without marks, only the largest stays, in targets and non-targets alike. Set against all
        other candidates, a target's largest would teach "large means P3" whatever the labels.
        """
        with stage("advanced candidates"):
            advanced = advanced_candidates(basic, self.ranges_)
            return advanced.largest() if self.adapted_ else advanced

    def is_p3(self, candidates: Candidates, trials: Trials) -> Bools:
        """Which candidates of these training trials are examples of the class P3."""
        if self.adapted_ or trials.marks_s is None:
            return trials.y[candidates.trial]
        return p3_by_marks(candidates, trials.marks_s, self.coincidence)

    def _training_rows(self, labels: Bools) -> Ints | slice:
        if len(labels) <= self.max_trials:
            return slice(None)
        note(f"trained on {self.max_trials} of the trials")
        order = np.random.default_rng(self.seed).permutation(len(labels))
        targets, others = order[labels[order]], order[~labels[order]]
        targets = targets[: max(self.max_trials // 2, self.max_trials - len(others))]
        return np.sort(np.concatenate([targets, others])[: self.max_trials])
