"""Look for a wholly different reading of the past, since a wrong early guess confirms itself."""

from collections.abc import Sequence

import numpy as np

from p300bench_detectors._decoders.self_taught.evidence import Prior, Sums, log_evidence_unlearnt
from p300bench_detectors._shared.arrays import Floats

_STARTS_A_SELECTION = 3
_N_SWEEPS = 4
_N_FINALISTS = 4
_MARGIN = 1.0  # of log evidence, by which another reading has to be better


def better_beliefs(
    selections: Sequence[Sums], beliefs: Sequence[Floats], grand_average: Floats | None
) -> list[Floats] | None:
    """Judged under priors that have learnt nothing. None if the present choices stand."""
    present = [int(belief.argmax()) for belief in beliefs]
    readings = np.unique([present, *_readings(selections, _pooled(selections, [present]))], axis=0)
    evidence = log_evidence_unlearnt(_pooled(selections, readings.tolist()), grand_average)
    now = evidence[(readings == present).all(axis=1)][0]
    if evidence.max() < now + _MARGIN:
        return None
    best = readings[evidence.argmax()]
    return [np.eye(len(belief))[choice] for belief, choice in zip(beliefs, best, strict=True)]


def _pooled(selections: Sequence[Sums], readings: Sequence[Sequence[int]]) -> Sums:
    """The sums of all selections, for each way to choose a symbol in each."""
    chosen = list(zip(selections, np.transpose(readings), strict=True))
    gram = np.sum([sums.gram[symbols] for sums, symbols in chosen], axis=0)
    return Sums(gram, np.sum([sums.products[symbols] for sums, symbols in chosen], axis=0))


def _readings(selections: Sequence[Sums], pooled: Sums) -> list[list[int]]:
    """Start from each selection's strongest symbols, and pick the others whose waves agree."""
    prior = Prior.broad(pooled.products.shape[1:])
    precisions, courses = prior.diagonalised(Sums(pooled.gram[0], pooled.products[0]))
    scaled = courses / np.sqrt(precisions + 1 / prior.variances[0])
    waves = [(scaled.T @ sums.products).reshape(len(sums.gram), -1) for sums in selections]
    starts = [
        (place, symbol)
        for place, own in enumerate(waves)
        for symbol in np.argsort(np.sum(own**2, axis=1))[-_STARTS_A_SELECTION:]
    ]
    parts = np.zeros((len(waves), len(starts), waves[0].shape[1]))
    for start, (place, symbol) in enumerate(starts):
        parts[place, start] = waves[place][symbol]
    choices, total = np.zeros((len(starts), len(waves)), int), parts.sum(axis=0)
    for sweep in range(_N_SWEEPS):
        for place, own in enumerate(waves):
            rest = total - parts[place]
            merit = (rest if sweep else total) @ own.T + np.sum(own**2, axis=1) / 2
            choices[:, place] = merit.argmax(axis=1)
            odds = np.exp(merit - merit.max(axis=1, keepdims=True))
            parts[place] = odds / odds.sum(axis=1, keepdims=True) @ own
            total = rest + parts[place]
    return choices[np.argsort(np.sum(total**2, axis=1))[-_N_FINALISTS:]].tolist()
