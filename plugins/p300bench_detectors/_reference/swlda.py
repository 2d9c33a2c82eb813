"""Stepwise LDA, the speller's classic (Krusienski et al. 2006)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from p300bench import Detections, Recipe, Trials, note, stage
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.discriminant import Linear
from p300bench_detectors._shared.layout import Layout
from p300bench_detectors._shared.parameters import require, require_counts, require_positive
from p300bench_detectors._shared.residuals import require_memory
from p300bench_detectors._shared.threshold import balanced_threshold

_COLLINEAR = 1e-8  # the least share of its variance that a feature must add to the model's
_MOST_CROSSED = 1024  # features; of more, only those that enter are multiplied with the rest


@dataclass(kw_only=True)
class Swlda:
    """Regress the label on the samples that partial F tests let in.

    Attributes:
        p_enter: The best feature outside the model enters if its p-value is below this.
        p_remove: The worst feature inside leaves if its p-value is above this.
        max_features: The search ends when the model has this many.
    """

    p_enter: float = 0.10
    p_remove: float = 0.15
    max_features: int = 60

    recipe = Recipe()

    def __post_init__(self) -> None:
        require_positive(self, "p_enter", "p_remove")
        require(self, "p_remove", self.p_enter <= self.p_remove <= 1, "between p_enter and 1")
        require_counts(self, "max_features")

    def fit(self, trials: Trials) -> None:
        self._layout = Layout.of(trials)
        x = trials.data.reshape(len(trials), -1)
        with stage("selection"):
            self._score, scores = self._regress(x, trials.y)
        with stage("threshold"):
            self._threshold = balanced_threshold(self._regress, x, trials.y, scores)
        selected = self._score.weights.reshape(len(trials.channels), -1).any(axis=1)
        self.n_channels = int(selected.sum())
        if not self.n_channels:
            note("no feature entered the model")

    def detect(self, trials: Trials) -> Detections:
        trials = self._layout.matched(trials)
        with stage("classifier"):
            score = self._score(trials.data) - self._threshold
        return Detections(score, score > 0)

    def _regress(self, x: Floats, y: Bools) -> tuple[Linear, Floats]:
        weights = stepwise(x, y, self.p_enter, self.p_remove, self.max_features)
        model = Linear(weights, float(x.mean(axis=0) @ weights))
        return model, model(x)


def stepwise(x: Floats, y: Bools, p_enter: float, p_remove: float, max_features: int) -> Floats:
    """Least-squares weights for the columns of `x`; zero for those that were not selected."""
    require_memory(x.size, f"Stepwise regression on {len(x)} trials of {x.shape[1]} features")
    table = np.column_stack([x, y])
    table -= table[0]  # a constant column then gives exact zeros
    table -= table.mean(axis=0)
    norms = np.sqrt(np.einsum("ij,ij->j", table, table))
    norms[norms == 0] = 1
    table /= norms
    swept = _SweepOperator(table)
    # Past half the trials, chance features would enter until the fit is exact.
    most = min(max_features, (len(y) - 1) // 2)
    for _ in range(10 * most):  # a bound on steps, should rounding make the search cycle
        feature = _next_step(swept, len(y), p_enter, p_remove, most)
        if feature is None:
            break
        swept.toggle(feature)
    return np.where(swept.inside, swept.rows[0, :-1] * norms[-1] / norms[:-1], 0)


class _SweepOperator:
    """Goodnight's sweep operator on the products of a table's columns, the label being the last.

    Of the swept matrix it keeps the diagonal and the rows of the label and the model's features.
    """

    def __init__(self, table: Floats) -> None:
        self._table = table
        few = table.shape[1] <= min(len(table), _MOST_CROSSED)
        self._crossed = table.T @ table if few else None
        self._members: list[int] = []
        self.inside = np.zeros(table.shape[1] - 1, dtype=bool)
        self.diagonal = np.einsum("ij,ij->j", table, table)
        self.rows = self._products(-1)[None].copy()

    def toggle(self, k: int) -> None:
        """Put a feature into the regression, or take it out."""
        leaving = self.inside[k]
        if leaving:
            place = 1 + self._members.index(k)
            row, self.rows = self.rows[place], np.delete(self.rows, place, axis=0)
            self._members.remove(k)
        else:
            products = self._products(k)
            row = products - products[self._members] @ self.rows[1:]
            row[self._members] = self.rows[1:, k]
        scaled, column = row / row[k], self.rows[:, k] / row[k]
        self.rows -= np.outer(column, row)
        self.rows[:, k] = -column if leaving else column
        self.diagonal -= row * scaled
        self.diagonal[k] = scaled[k] = -1 / row[k]
        if not leaving:
            self.rows = np.vstack([self.rows, scaled])
            self._members.append(k)
        self.inside[k] = not leaving

    def _products(self, k: int) -> Floats:
        return self._table[:, k].copy() @ self._table if self._crossed is None else self._crossed[k]


def _next_step(
    swept: _SweepOperator, n: int, p_enter: float, p_remove: float, most: int
) -> int | None:
    """The feature that leaves, or else the one that enters."""
    inside, with_label = swept.inside, swept.rows[0, :-1]
    pivots, error = np.abs(swept.diagonal[:-1]), swept.diagonal[-1]
    if error < _COLLINEAR:
        return None
    change = np.where(pivots > _COLLINEAR, with_label**2 / np.maximum(pivots, _COLLINEAR), 0)
    freedom = n - 1 - inside.sum()
    worst = int(np.where(inside, change, np.inf).argmin())
    if inside.any() and fdtrc(1, freedom, change[worst] * freedom / error) > p_remove:
        return worst
    best = int(np.where(inside, -1, change).argmax())
    if inside.sum() >= most or inside.all():
        return None
    ratio = change[best] * (freedom - 1) / max(error - change[best], _COLLINEAR)
    return best if fdtrc(1, freedom - 1, ratio) < p_enter else None
