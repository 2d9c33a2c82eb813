"""Take out what the past predicts, by a robust vector autoregression, and leave white noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300bench import stage
from p300bench_detectors._decoders.self_taught.selection import Selection
from p300bench_detectors._shared.arrays import Bools, Floats

_MEMORY_S = 0.13
_FLAT = 1e-6  # of the median channel's scale
_FAR = 3.0  # times the median power: samples beyond count less
_SPATIAL_RIDGE = 0.02
_RIDGE_A_SAMPLE = 0.05
_RIDGE = 300.0  # in samples: the channels share one autoregression until there are many more
_COMMON_ENERGY = 1.5  # expected of the response to any flash
_OUTLIER_S = 0.1  # over which a burst's power is averaged
_LEVEL_S = 1.0  # over which the noise's level is followed
_LEVELS = (0.3, 4.0)
_LEVEL_POWER = 0.7  # below 1, since the level is only estimated
_OUTLIER_POWER = 2.0  # at which a sample's weight has fallen to 0.7


@dataclass(frozen=True, eq=False)
class Whitener:
    """Signals are (samples, channels).

    Attributes:
        projection: Onto the leading components, of equal variance.
        past: (lags × components, components), how the last samples predict the next.
        common: (waves, components), what any flash adds.
        spatial: Whitens what is left.
    """

    centre: Floats
    projection: Floats
    past: Floats
    common: Floats
    spatial: Floats

    def innovations(self, selection: Selection) -> tuple[Floats, Floats]:
        """White noise plus the targets' waves, and each sample's weight, low in an artefact."""
        white = self.of_wave(selection.signal - self.centre)
        white -= selection.common @ self.common @ self.spatial
        power = np.mean(white**2, axis=1)
        rate_hz = selection.basis.rate_hz
        burst = _smoothed(power, selection.usable, _OUTLIER_S * rate_hz)
        level = _smoothed(np.minimum(burst, _LEVELS[1]), selection.usable, _LEVEL_S * rate_hz)
        level = np.maximum(level, _LEVELS[0]) ** _LEVEL_POWER
        return white, selection.usable / level / np.sqrt(1 + (burst / level / _OUTLIER_POWER) ** 2)

    def of_wave(self, wave: Floats) -> Floats:
        components = wave @ self.projection
        lagged = _lagged(components, len(self.past) // components.shape[1])
        return (components - lagged.reshape(len(wave), -1) @ self.past) @ self.spatial


@stage("whitening")
def fit_whitener(selections: Sequence[Selection], max_components: int) -> Whitener:
    """The targets' waves, as far as they are known, are kept out of the noise's model."""
    signal = np.vstack([one.signal for one in selections])
    usable = np.concatenate([one.usable for one in selections])
    usable = usable if usable.any() else ~usable
    centre = np.median(signal[usable], axis=0)
    projection, weights = _leading_components(signal - centre, usable, max_components)
    order = max(1, round(_MEMORY_S * selections[0].basis.rate_hz))
    lagged = np.vstack([_lagged((one.signal - centre) @ projection, order) for one in selections])
    weights = weights * _robust(np.mean(lagged**2, axis=(1, 2)), usable)
    components, n_samples = (signal - centre) @ projection, int(usable.sum())

    shared = np.kron(
        _shared_autoregression(components, lagged, weights)[:, None], np.eye(lagged.shape[2])
    )
    lags = lagged.reshape(len(signal), -1)
    flashes = np.vstack([np.hstack([one.common, one.expected_contrast()]) for one in selections])
    n_waves = flashes.shape[1] // 2
    penalties = np.repeat(
        [_RIDGE + _RIDGE_A_SAMPLE * n_samples, n_waves * lagged.shape[2] / _COMMON_ENERGY],
        [lags.shape[1], flashes.shape[1]],
    )
    design, rest = np.hstack([lags, flashes]), components - lags @ shared
    inverse = np.linalg.inv((design.T * weights) @ design + np.diag(penalties))
    fitted = inverse @ ((design.T * weights) @ rest)
    df = len(penalties) - float(np.diag(inverse) @ penalties)
    spatial = _spatial_whitener(rest - design @ fitted, weights, usable, df)
    own, common = np.split(fitted[:-n_waves], [lags.shape[1]])
    return Whitener(centre, projection, shared + own, common, spatial)


def channel_scales(signal: Floats) -> Floats:
    """Each channel's usual change from sample to sample; infinite for a flat one."""
    changes = np.abs(np.diff(signal, axis=0, prepend=signal[:1]))
    moving = changes[changes.any(axis=1)]
    scales = np.median(moving, axis=0) if len(moving) else np.zeros(signal.shape[1])
    return np.where(scales > _FLAT * np.median(scales), scales, np.inf)


def _leading_components(signal: Floats, usable: Bools, most: int) -> tuple[Floats, Floats]:
    """And each sample's weight. Every channel is scaled first, so a broken one cannot rule."""
    gains = 1 / channel_scales(signal)
    changes = np.diff(signal, axis=0, prepend=signal[:1]) * gains
    weights = usable * _robust(np.mean(changes**2, axis=1), usable)
    variances, axes = np.linalg.eigh((changes.T * weights) @ changes / weights.sum())
    n = int(np.clip(np.count_nonzero(variances > _FLAT * variances[-1]), 1, most))
    return gains[:, None] * axes[:, -n:] / _deviations(variances[-n:], usable.sum()), weights


def _shared_autoregression(components: Floats, lagged: Floats, weights: Floats) -> Floats:
    lags = lagged.transpose(0, 2, 1).reshape(-1, lagged.shape[1])
    weights = np.repeat(weights, components.shape[1])
    ridge = _RIDGE_A_SAMPLE * weights.sum() * np.eye(lags.shape[1])
    return np.linalg.solve(
        (lags.T * weights) @ lags + ridge, (lags.T * weights) @ components.ravel()
    )


def _spatial_whitener(noise: Floats, weights: Floats, usable: Bools, df: float) -> Floats:
    """Scaled so that new noise, which was not fitted, has a median power of one."""
    n, weights = int(usable.sum()), weights * _robust(np.mean(noise**2, axis=1), usable)
    variances, axes = np.linalg.eigh((noise.T * weights) @ noise / weights.sum())
    whitener = axes / _deviations(variances, n) @ axes.T
    power = np.median(np.mean((noise[usable] @ whitener) ** 2, axis=1)) * n / max(n - df, 1)
    return whitener / np.sqrt(power or 1.0)


def _deviations(variances: Floats, n_samples: int) -> Floats:
    ridge = (_SPATIAL_RIDGE + len(variances) / n_samples) * variances.mean()
    return np.sqrt(np.maximum(variances, 0) + (ridge if ridge > 0 else 1.0))


def _smoothed(values: Floats, usable: Bools, n_samples: float) -> Floats:
    half = max(1, round(n_samples))
    kernel = np.hanning(2 * half + 1)
    total, cover = (np.convolve(v, kernel)[half:-half] for v in (values * usable, usable))
    return np.divide(total, cover, out=np.ones(len(values)), where=cover > 0)


def _robust(power: Floats, usable: Bools) -> Floats:
    return 1 / np.maximum(1, power / (_FAR * np.median(power[usable]) or 1.0))


def _lagged(signal: Floats, order: int) -> Floats:
    """(samples, lags, channels). Before its start, a signal rests at its first value."""
    return signal[np.maximum(np.arange(len(signal))[:, None] - np.arange(1, order + 1), 0)]
