"""A generated recording in which any working detector finds the targets."""

import numpy as np

from p300bench._model.recording import Events, Recording
from p300bench._prepare.filters import band_pass

_RATE_HZ = 250.0
_PATTERN = {"Pz": 1.0, "Cz": 0.9, "P3": 0.7, "P4": 0.7, "C3": 0.5, "C4": 0.5, "Fz": 0.3, "Oz": 0.2}


def easy_recording(n_trials: int, n_channels: int = 8, isi_s: float = 2.0) -> Recording:
    """Every fourth trial, in random order, has a wave of 20 µV from 0.27 to 0.53 s."""
    rng = np.random.default_rng(0)
    labels = rng.permutation(np.arange(n_trials) % 4 == 0)
    onset_s = isi_s * np.arange(1, n_trials + 1)
    return _with_waves(Events(labels, onset_s), n_channels, (n_trials + 2) * isi_s, rng)


def easy_speller(n_selections: int, n_rounds: int, grid: tuple[int, int]) -> Recording:
    """The same wave follows the attended row and column, which flash 0.4 s apart."""
    rng, n_codes = np.random.default_rng(0), sum(grid)
    code = np.concatenate([rng.permutation(n_codes) + 1 for _ in range(n_selections * n_rounds)])
    character = np.repeat(np.arange(n_selections), n_rounds * n_codes)
    meant = rng.integers([1, grid[0] + 1], [grid[0] + 1, n_codes + 1], (n_selections, 2))
    labels = (meant[character] == code[:, None]).any(axis=1)
    onset_s = 2 + 0.4 * np.arange(len(code), dtype=np.float64) + 3.0 * character
    events = Events(labels, onset_s, character=character, code=code, grid=grid)
    return _with_waves(events, len(_PATTERN), onset_s[-1] + 2, rng)


def _with_waves(
    events: Events, n_channels: int, length_s: float, rng: np.random.Generator
) -> Recording:
    noise = rng.standard_normal((n_channels, round(length_s * _RATE_HZ)))
    data = 10 * band_pass(noise, _RATE_HZ, None, 12.0) + 0.5 * noise
    wave = 20 * np.hanning(round(0.26 * _RATE_HZ))
    gains = np.resize(list(_PATTERN.values()), n_channels)
    for start in np.round((np.asarray(events.onset_s)[events.labels] + 0.27) * _RATE_HZ).astype(
        int
    ):
        data[:, start : start + len(wave)] += np.outer(gains, wave)
    names = [*_PATTERN, *(f"E{i}" for i in range(n_channels))][:n_channels]
    return Recording(data, _RATE_HZ, tuple(names), events)
