"""Trials of coloured, spatially mixed noise, with a wave planted in the targets."""

import numpy as np
from sklearn.metrics import roc_auc_score

from p300bench import Trials

RATE_HZ = 40.0


def trials(n, *, seed=0, every=5, amplitude=1.0, n_channels=6, peak_s=0.38, jitter_s=0.0):
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % every == 0
    white = rng.standard_normal((n, n_channels, 25))
    noise = white[..., 1:] + 0.6 * white[..., :-1]
    noise += 0.5 * noise.mean(axis=1, keepdims=True)
    peaks_s = peak_s + jitter_s * rng.standard_normal((n, 1, 1))
    waves = np.exp(-(((np.arange(24) / RATE_HZ - peaks_s) / 0.06) ** 2))
    pattern = np.linspace(1, -0.5, n_channels)[:, None]
    data = noise + amplitude * labels[:, None, None] * pattern * waves
    return Trials(data, RATE_HZ, tuple(f"E{k}" for k in range(n_channels)), labels=labels)


def rates(detector, train, test):
    """The AUC, the sensitivity and the specificity."""
    detector.fit(train)
    found, y = detector.detect(test.blind()), test.y
    return roc_auc_score(y, found.score), found.detected[y].mean(), 1 - found.detected[~y].mean()
