"""The threshold detector, and the three decompositions that can stand before it."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pywt

from p300bench import Detections, Recipe, Skip, Trials, note, stage
from p300bench_detectors._papers.jansen.decomposition import (
    PronySettings,
    low_pass,
    prony_sum,
    wavelet_transform,
)
from p300bench_detectors._shared.arrays import Bools, Floats, Ints
from p300bench_detectors._shared.channels import pick_channel, reject_artefacts
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import (
    require,
    require_channel,
    require_counts,
    require_pairs,
    require_positive,
)

_ROUNDING_S = 1e-9
_MAX_EFOLDS = 50.0  # over a whole trial; far beyond it the sums of squares overflow


def threshold(delta: Floats, times_s: Floats, percentile: float) -> float:
    """A percentile of the non-targets' `delta`, (trials, samples), before the stimulus.

    Where the trials have no such part, all their samples serve: non-targets hold no P300 either.
    """
    before = times_s < -_ROUNDING_S
    if before.any():
        return float(np.percentile(delta[:, before], percentile))
    note("adapted: no signal before the stimulus, so whole training non-targets set the threshold")
    return float(np.percentile(delta, percentile))


def peak(delta: Floats, times_s: Floats, window_s: tuple[float, float]) -> tuple[Floats, Ints]:
    """For the first criterion: each trial's largest value in the window, and its sample."""
    inside = (times_s >= window_s[0] - _ROUNDING_S) & (times_s <= window_s[1] + _ROUNDING_S)
    if not inside.any():
        raise Skip(f"the trials have no sample between {window_s[0]:g} and {window_s[1]:g} s")
    values = np.where(inside, delta, -np.inf)
    return values.max(axis=1), values.argmax(axis=1)


def trough(delta: Floats, times_s: Floats, peak_at: Ints) -> Floats:
    """For the second criterion: each trial's minimum between the stimulus and its peak."""
    between = (times_s >= -_ROUNDING_S) & (np.arange(len(times_s)) <= peak_at[:, None])
    return np.where(between, delta, np.inf).min(axis=1)


@dataclass(kw_only=True)
class Jansen(ABC):
    """A P300 is a peak above the threshold, after a minimum below it. The score is the peak.

    Attributes:
        n_nontargets: How many set the threshold: the tested subject's first clean ones, or else
            the first of each training subject, up to `max_nontargets` in all.
        reject_uv: Training trials beyond it are passed over. None keeps all.
    """

    channel: str | None = "Pz"
    peak_window_s: tuple[float, float] = (0.35, 0.5)
    percentile: float = 95.0
    n_nontargets: int = 20
    max_nontargets: int = 200
    reject_uv: float | None = 75.0
    reference: Literal["recorded", "average"] = "recorded"
    band_hz: tuple[float | None, float | None] = (0.1, 40.0)
    window_s: tuple[float, float] = (-0.5, 1.5)
    baseline_s: tuple[float, float] | None = (-0.5, 0.0)
    rate_hz: float = 250.0

    def __post_init__(self) -> None:
        require_channel(self)
        require_counts(self, "n_nontargets", "max_nontargets")
        require_positive(self, "percentile", "rate_hz")
        require_positive(self, "reject_uv", or_none=True)
        require_pairs(self, "peak_window_s", "window_s")
        require_pairs(self, "band_hz", open_ended=True)
        if self.baseline_s is not None:
            require_pairs(self, "baseline_s")
        require(self, "percentile", self.percentile <= 100, "100 at most")
        require(self, "window_s", self.window_s[0] <= 0, "a span that starts at 0 or earlier")
        inside = self.peak_window_s[0] >= 0 and self.peak_window_s[1] <= self.window_s[1]
        require(self, "peak_window_s", inside, f"between 0 and {self.window_s[1]:g} s")

    @property
    def recipe(self) -> Recipe:
        return Recipe(
            channels=(self.channel,) if self.channel else None,
            reference=self.reference,
            band_hz=self.band_hz,
            window_s=self.window_s,
            rate_hz=self.rate_hz,
            exact_rate=True,  # the wavelet's band follows from the rate
            baseline_s=self.baseline_s,
            min_window_s=self.peak_window_s,
        )

    @abstractmethod
    def decompose(self, x: Floats, rate_hz: float) -> Floats:
        """The delta activity of `x`, which is (trials, samples)."""

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        self.n_channels = 1
        with stage("channel"):
            self.row = pick_channel(trials, self.channel, window_s=self.peak_window_s)
        with stage("rejection"):
            rows = self.first_nontargets(trials)
        delta = self.delta(trials.take(rows))
        with stage("threshold"):
            self.threshold_uv = threshold(delta, trials.times_s, self.percentile)

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        return self.criteria(self.delta(trials), trials.times_s)

    def delta(self, trials: Trials) -> Floats:
        with stage("decomposition"):
            return self.decompose(trials.data[:, self.row], trials.rate_hz)

    def criteria(self, delta: Floats, times_s: Floats) -> Detections:
        with stage("criteria"):
            peak_uv, peak_at = peak(delta, times_s, self.peak_window_s)
            rose = trough(delta, times_s, peak_at) < self.threshold_uv
        return Detections(peak_uv, (peak_uv > self.threshold_uv) & rose)

    def first_nontargets(self, trials: Trials) -> Ints:
        """The rows that set the threshold."""
        eligible: Bools = ~trials.y
        if trials.own is not None and (eligible & trials.own).any():
            eligible = eligible & trials.own
        rows = np.flatnonzero(eligible)
        signal = trials.data[rows, self.row]
        rows = rows[reject_artefacts(signal, self.reject_uv, microvolts=trials.microvolts)]
        subject = np.zeros(len(rows)) if trials.subject is None else trials.subject[rows]
        firsts = [rows[subject == number][: self.n_nontargets] for number in np.unique(subject)]
        if len(rows) < self.n_nontargets:
            note(f"the threshold rests on fewer than {self.n_nontargets} clean non-targets")
        rows = np.concatenate(firsts)
        return rows[:: math.ceil(len(rows) / max(self.max_nontargets, self.n_nontargets))]


@dataclass(kw_only=True)
class JansenLowpass(Jansen):
    """Chebyshev II: `ripple_db` down from `stop_hz` on, in each of two passes."""

    order: int = 9
    stop_hz: float = 4.0
    ripple_db: float = 25.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_counts(self, "order")
        require_positive(self, "stop_hz", "ripple_db")
        require(self, "stop_hz", self.stop_hz < self.rate_hz / 2, "below half of rate_hz")

    def decompose(self, x: Floats, rate_hz: float) -> Floats:
        return low_pass(x, rate_hz, self.order, self.stop_hz, self.ripple_db)


@dataclass(kw_only=True)
class JansenWavelet(Jansen):
    """The approximation at `level`: at 250 Hz, level 5 is 0-3.9 Hz."""

    wavelet: str = "db5"
    level: int = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        require_counts(self, "level")
        require(self, "level", self.level <= 16, "16 at most")
        known = self.wavelet in pywt.wavelist(kind="discrete")
        require(self, "wavelet", known, "a discrete wavelet of PyWavelets, such as db5")

    def decompose(self, x: Floats, rate_hz: float) -> Floats:
        return wavelet_transform(x, self.wavelet, self.level)


@dataclass(kw_only=True)
class JansenProny(Jansen):
    """The piecewise Prony components below `below_hz`. The paper gives no other value.

    Attributes:
        fit_rate_hz: The rate at which components are fitted.
        max_rate_per_s: A component's fastest growth or decay, in e-folds a second.
    """

    below_hz: float = 4.0
    components_per_s: float = 3.5
    fit_rate_hz: float = 32.0
    min_length_s: float = 0.2
    max_rate_per_s: float = 8.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(self, "below_hz", *PronySettings._fields)
        limit = _MAX_EFOLDS / (self.window_s[1] - self.window_s[0])
        require(self, "max_rate_per_s", self.max_rate_per_s <= limit, f"{limit:.3g} at most")

    @property
    def settings(self) -> PronySettings:
        return PronySettings(*(getattr(self, name) for name in PronySettings._fields))

    def decompose(self, x: Floats, rate_hz: float) -> Floats:
        return prony_sum(x, rate_hz, self.below_hz, self.settings)
