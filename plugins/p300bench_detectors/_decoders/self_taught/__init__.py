"""Our own decoder: it learns a person's wave from their own spelling, from the first flash on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300bench import Flashes, Recipe, stage
from p300bench_detectors._decoders.self_taught.basis import WaveBasis
from p300bench_detectors._decoders.self_taught.evidence import (
    Sums,
    learn_prior,
    log_evidence_unlearnt,
)
from p300bench_detectors._decoders.self_taught.grand_average import (
    GrandAverage,
    grand_average_of,
    selections_in,
)
from p300bench_detectors._decoders.self_taught.restart import better_beliefs
from p300bench_detectors._decoders.self_taught.selection import Selection
from p300bench_detectors._decoders.self_taught.whitening import Whitener, fit_whitener
from p300bench_detectors._shared.arrays import Floats
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import require_counts, require_pairs, require_positive

_GRID_HZ = 40.0
_NEW_TO_REFIT = (0.23, 0.13)  # the share of new samples, within a selection and after one
_CERTAIN = 0.9999  # such a choice is not reconsidered, once there are a few
_FEW = 4
_ENOUGH_TO_LEARN = 2  # selections
_TRUST_UNLEARNT, _ODDS_OF_UNLEARNT = 0.9, 6
_LEAST_TRUST = 0.3


@dataclass(kw_only=True)
class SelfTaught:
    """Needs no calibration, and uses one, or other subjects, where there are any.

    Attributes:
        band_hz: The pass band.
        max_components: A larger cap is reduced to this many.
        memory: The latest selections that it learns from, beside a calibration.
        caution: How much it doubts what few selections have taught it. More is slower and surer.
    """

    band_hz: tuple[float | None, float | None] = (0.5, 16.0)
    max_components: int = 24
    memory: int = 20
    caution: float = 1.0

    def __post_init__(self) -> None:
        require_pairs(self, "band_hz", open_ended=True)
        require_counts(self, "max_components", "memory")
        require_positive(self, "caution")
        self.fit([])

    @property
    def recipe(self) -> Recipe:
        """The rate is high, so that trials can be laid on one grid whatever their onsets."""
        return Recipe(band_hz=self.band_hz, window_s=(-0.2, 0.8), rate_hz=3 * _GRID_HZ)

    def fit(self, calibration: Sequence[Flashes]) -> None:
        self._sums: dict[Selection, Sums] = {}  # of the finished selections
        self._current: Selection | None = None
        self._layout: Layout | None = None
        self._grand_average: GrandAverage | None = None
        self._n_new = 0  # samples since the whitener was fitted
        sessions = [self._matched(session) for session in reversed(calibration) if len(session)]
        own = [s for s in sessions if s.trials.own is None or s.trials.own.all()]
        if others := [session for session in sessions if session not in own]:
            self._grand_average = grand_average_of(others, self._basis)
        if own:
            self._refit([one for session in own for one in selections_in(session, self._basis)])

    def decode(self, flashes: Flashes) -> Floats:
        flashes = self._matched(flashes)
        if self._current is None:
            self._current = Selection(flashes, self._basis)
        else:
            self._n_new -= len(self._current)
            self._current.add(flashes)
        self._n_new += len(self._current)
        if self._n_new > _NEW_TO_REFIT[0] * sum(map(len, [*self._sums, self._current])):
            self._refit(list(self._sums))
        with stage("evidence"):
            self._latest = Sums.of(self._current, self._whitener)
            self._belief = self._posterior(self._latest, self._past)
        return self._belief.copy()

    def finish(self) -> None:
        if self._current is None:
            return
        self._current.belief, self._sums[self._current] = self._belief, self._latest
        self._current = None
        for old in [one for one in self._sums if not one.labelled][: -self.memory]:
            del self._sums[old]
        self._start_over_if_better()
        is_early = len(self._sums) < _FEW
        if is_early or self._n_new > _NEW_TO_REFIT[1] * sum(map(len, self._sums)):
            self._refit(list(self._sums))
        else:
            self._learn()
        self._reconsider(
            [s for s in self._sums if not s.labelled and (is_early or s.belief.max() < _CERTAIN)]
        )
        self._learn()

    def _matched(self, flashes: Flashes) -> Flashes:
        if self._layout is None:
            self._layout = Layout.of(flashes.trials)
            self._basis = WaveBasis.at_rate(min(_GRID_HZ, flashes.trials.rate_hz))
        trials = self._layout.matched(flashes.trials)
        return Flashes(trials, flashes.onset_s, flashes.lit, flashes.selection)

    def _refit(self, finished: list[Selection]) -> None:
        selections = [*finished, self._current] if self._current else finished
        self._whitener: Whitener = fit_whitener(selections, self.max_components)
        self._n_new = 0
        with stage("evidence"):
            self._sums = {one: Sums.of(one, self._whitener) for one in finished}
        signal = np.vstack([one.signal for one in selections])
        self._guess = (
            self._grand_average.whitened(self._whitener, signal, self._basis)
            if self._grand_average
            else None
        )
        self._learn()

    @stage("learning")
    def _learn(self) -> None:
        n_waves, n_components = self._basis.size, len(self._whitener.spatial)
        self._past = Sums(np.zeros((n_waves, n_waves)), np.zeros((n_waves, n_components)))
        for selection, sums in self._sums.items():
            self._past = self._past.plus(sums.expected(selection.belief))
        self._prior = learn_prior(self._past, self._guess)

    @stage("learning")
    def _start_over_if_better(self) -> None:
        if len(self._sums) > 1 and not any(one.labelled for one in self._sums):
            beliefs = [one.belief for one in self._sums]
            better = better_beliefs(list(self._sums.values()), beliefs, self._guess)
            for selection, belief in zip(self._sums, better or beliefs, strict=True):
                selection.belief = belief

    @stage("learning")
    def _reconsider(self, selections: list[Selection]) -> None:
        """Judge each earlier selection by all the others."""
        for selection in selections:
            sums = self._sums[selection]
            others = self._past.plus(sums.expected(selection.belief), -1)
            selection.belief = self._posterior(sums, others)
            self._past = others.plus(sums.expected(selection.belief))

    def _posterior(self, sums: Sums, past: Sums) -> Floats:
        """At first, what has been learnt of the wave is only one of several priors."""
        both = past.plus(sums)
        evidence = self._prior.log_evidence(both) * (self._trust() if self._sums else 1)
        if len(self._sums) < _ENOUGH_TO_LEARN:
            unlearnt = _TRUST_UNLEARNT * log_evidence_unlearnt(both, self._guess)
            evidence = np.logaddexp(evidence, unlearnt + np.log(_ODDS_OF_UNLEARNT))
        odds = np.exp(evidence - evidence.max())
        return odds / odds.sum()

    def _trust(self) -> float:
        """A prior learnt from few selections, on many components, is too sure of itself."""
        n_seen = sum(1 + selection.labelled for selection in self._sums)
        discount = self.caution * np.sqrt(len(self._whitener.spatial) / 10) / (n_seen + 1.5)
        return max(1 - discount, _LEAST_TRUST)
