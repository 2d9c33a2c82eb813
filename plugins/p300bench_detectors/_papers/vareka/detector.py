"""Train one map without labels, tag its P300 units, and look each test epoch up."""

from dataclasses import dataclass

import numpy as np

from p300bench import Detections, Recipe, Trials, note, stage
from p300bench_detectors._papers.vareka.stages import (
    clustering,
    component_candidates,
    cross_correlation,
    gaussian_base,
    label_units,
    matching_pursuit,
    normalise,
)
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.channels import pick_channel, reject_artefacts
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import (
    require,
    require_channel,
    require_counts,
    require_pairs,
    require_positive,
)
from p300bench_detectors._shared.som import require_map_shape


@dataclass(kw_only=True)
class VarekaSom:
    """Says yes if an epoch's winning unit resembles a P300.

    Attributes:
        channel: None picks one on the training trials.
        reject_uv: Training epochs that pass this amplitude are dropped. None keeps all.
        scales_s: The narrowest and the widest atom, as `s` in exp(-π (t / s)²).
        latency_s: The samples that are correlated with a Gaussian, which stands for the P300.
        p300_scale_s: That Gaussian's `s`.
        threshold: Units with a higher correlation are tagged. It suits 1 s at 250 Hz.
        max_trials: Of more clean training epochs, a random sample trains.
        labelled_units: Tag units by the classes of the training epochs that they win, and not by
            their correlation. The paper proposes this, but does not try it.
    """

    channel: str | None = "Cz"
    epoch_s: float = 1.0
    baseline_s: tuple[float, float] = (-0.1, 0.0)
    reject_uv: float | None = 45.0
    band_hz: tuple[float, float] = (0.2, 10.0)
    rate_hz: float = 250.0
    n_atoms: int = 5
    scales_s: tuple[float, float] = (0.05, 0.8)
    map_shape: tuple[int, int] = (18, 20)
    rough_epochs: int = 4
    fine_epochs: int = 6
    latency_s: tuple[float, float] = (0.25, 0.45)
    p300_scale_s: float = 0.2
    threshold: float = 0.03
    max_trials: int = 1000
    labelled_units: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        require_channel(self)
        require_positive(self, "epoch_s", "rate_hz", "p300_scale_s", "threshold")
        require_positive(self, "reject_uv", or_none=True)
        require_pairs(self, "baseline_s", "scales_s", "latency_s")
        require_pairs(self, "band_hz", open_ended=True)
        require_counts(self, "n_atoms", "rough_epochs", "fine_epochs", "max_trials")
        require_map_shape(self)
        require(self, "labelled_units", isinstance(self.labelled_units, bool), "true or false")
        sample_s, (early_s, late_s) = 1 / self.rate_hz, self.latency_s
        require(self, "scales_s", self.scales_s[0] >= sample_s, "at least one sample wide")
        require(self, "p300_scale_s", self.p300_scale_s >= sample_s, "at least one sample wide")
        require(self, "latency_s", early_s >= 0 and late_s <= self.epoch_s, "within the epoch")

    @property
    def recipe(self) -> Recipe:
        return Recipe(
            channels=(self.channel,) if self.channel else None,
            band_hz=self.band_hz,
            window_s=(0.0, self.epoch_s),
            rate_hz=self.rate_hz,
            exact_rate=True,  # the threshold's scale depends on the number of samples
            baseline_s=self.baseline_s,
            min_window_s=self.latency_s,
        )

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        self.n_channels = 1
        with stage("preprocessing"):
            self.channel_ = pick_channel(trials, self.channel, window_s=self.latency_s)
            epochs = self._training_epochs(trials)
        with stage("matching pursuit"):
            base = gaussian_base(trials.times_s, self.scales_s)
            atoms = matching_pursuit(epochs, base, self.n_atoms)
        with stage("features"):
            features = component_candidates(epochs, atoms)
        with stage("clustering"):
            self.som_ = clustering(features, self.map_shape, self.rough_epochs, self.fine_epochs)
        with stage("tagging"):
            self.correlation_ = cross_correlation(
                self.som_.codebook, trials.times_s, self.latency_s, self.p300_scale_s
            )
            self.score_, self.tagged_ = self.correlation_, self.correlation_ > self.threshold
            if self.labelled_units:
                self.score_ = label_units(self.som_, trials.data[:, self.channel_], trials.y)
                self.tagged_ = self.score_ > 0

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("features"):
            features = normalise(trials.data[:, self.channel_])
        with stage("map look-up"):
            winners = self.som_.winners(features)
        return Detections(self.score_[winners], self.tagged_[winners])

    def _training_epochs(self, trials: Trials) -> Floats:
        signal = trials.data[:, self.channel_]
        rows = np.flatnonzero(
            reject_artefacts(signal, self.reject_uv, microvolts=trials.microvolts)
        )
        if len(rows) > self.max_trials:
            note(f"trained on {self.max_trials} of the trials")
            rows = np.random.default_rng(self.seed).choice(rows, self.max_trials, replace=False)
        return signal[rows]
