"""The generative model: one subject's session, from the stimuli to the EEG."""

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from p300bench import Events, InputError, Recording
from p300bench_datasets._simulated import levels as measured
from p300bench_datasets._simulated.levels import Levels
from p300bench_datasets._simulated.ongoing import blinks, rhythms
from p300bench_datasets._simulated.scalp import PLACES, pattern
from p300bench_datasets._simulated.waves import Waves

MARGIN_S = 3.0
_SD_PER_LENGTH = np.sqrt(1 / 12 - 1 / (2 * np.pi**2))  # of a squared half sine
# Morales et al. found nearly all marked waves at 3-11 Hz.
MARKED_LENGTH_S = (1 / 11, 1 / 3)
# Peak and length in seconds, height as a share of `sensory_uv`, and where it is largest.
SENSORY = {
    "visual": ((0.10, 0.08, 0.3, "Oz"), (0.16, 0.10, -0.5, "Oz"), (0.24, 0.16, 0.5, "CPz")),
    "auditory": ((0.10, 0.10, -0.5, "FCz"), (0.19, 0.16, 0.5, "Cz")),
}


@dataclass(frozen=True)
class SimulatedSession:
    """Names one simulated session, and so fixes all that is random in it."""

    dataset: str
    subject: str
    name: str
    seed: int
    p300_scale: float
    day: int = 1

    def __post_init__(self) -> None:
        seed, scale = self.seed, self.p300_scale
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"{self.dataset}: seed must be a whole number from 0, not {seed!r}")
        if isinstance(scale, bool) or not isinstance(scale, int | float) or not 0 <= scale <= 1000:
            raise InputError(f"{self.dataset}: p300_scale must be from 0 to 1000, not {scale!r}")

    def rng(self, purpose: str) -> np.random.Generator:
        """Each purpose has its own stream, so that a change in one leaves the others alone."""
        return self._stream(self.name, purpose)

    def personal(self, typical: Levels) -> Levels:
        """This subject's levels on this day.

        They lie between the real subjects' quartiles: beyond those, errors of measurement prevail.
        """
        gain, alpha, alpha_hz, p300, latency = self._stream("subject").uniform(-1, 1, 5).tolist()
        day = self._stream("day", str(self.day)).standard_normal()
        size = np.exp(measured.SUBJECT_P300 * p300 + measured.DAY_P300_SD * day)
        return replace(
            typical,
            background_uv=typical.background_uv * np.exp(measured.SUBJECT_BACKGROUND * gain),
            alpha_uv=typical.alpha_uv * np.exp(measured.SUBJECT_BACKGROUND * alpha),
            alpha_hz=typical.alpha_hz + alpha_hz,
            p300_uv=typical.p300_uv * size * self.p300_scale,
            p300_s=typical.p300_s + measured.SUBJECT_LATENCY_S * latency,
        )

    def _stream(self, *names: str) -> np.random.Generator:
        words = [zlib.crc32(name.encode()) for name in (self.dataset, self.subject, *names)]
        return np.random.default_rng([*words, self.seed])


def p300(
    levels: Levels,
    channels: Sequence[str],
    onset_s: NDArray[np.floating],
    rng: np.random.Generator,
    centre: str = "Pz",
    size: float | None = None,
) -> Waves:
    """A wave after each of these onsets.

    `size` is their share of the full height. Without it, a wave is smaller the sooner it follows
    the one before.
    """
    share = _recovered(onset_s, measured.P300_RECOVERY_S) if size is None else size
    latency_s, gain = _trial_jitter(levels, len(onset_s), rng)
    # Jitter widens and lowers the average, which is what was measured; undo that for one trial.
    average_s = 2 * levels.p300_width_s
    length_s = np.sqrt(average_s**2 - (measured.TRIAL_LATENCY_SD_S / _SD_PER_LENGTH) ** 2)
    height_uv = levels.p300_uv * average_s / length_s
    return Waves(
        peak_s=onset_s + latency_s,
        length_s=length_s,
        height_uv=height_uv * gain * share,
        pattern=pattern(channels, PLACES[centre], measured.P300_SPREAD, centre),
    )


def marked_waves(
    levels: Levels,
    channels: Sequence[str],
    onset_s: NDArray[np.floating],
    rng: np.random.Generator,
) -> tuple[Waves, NDArray[np.float64]]:
    """Short waves after a random third of the onsets, and each trial's start and end or NaN."""
    rows = np.sort(rng.permutation(len(onset_s))[: round(len(onset_s) / 3)])
    latency_s, gain = _trial_jitter(levels, len(rows), rng)
    length_s = rng.uniform(*MARKED_LENGTH_S, len(rows))
    marks_s = np.full((len(onset_s), 2), np.nan)
    marks_s[rows] = latency_s[:, None] + length_s[:, None] * [-0.5, 0.5]
    # Averaging smears waves but keeps their area, so the area is what the real average tells.
    height_uv = levels.p300_uv * levels.p300_width_s / (2 / np.pi * np.mean(MARKED_LENGTH_S))
    waves = Waves(
        peak_s=onset_s[rows] + latency_s,
        length_s=length_s,
        height_uv=height_uv * gain,
        pattern=pattern(channels, PLACES["Pz"], measured.P300_SPREAD, "Pz"),
        power=1,
    )
    return waves, marks_s


def record(
    session: SimulatedSession,
    levels: Levels,
    channels: tuple[str, ...],
    rate_hz: float,
    onset_s: NDArray[np.floating],
    responses: Iterable[Waves],
    events: Events,
    sense: Literal["visual", "auditory"] = "visual",
) -> Recording:
    """Ongoing activity, a sensory response at every onset, and the given `responses`."""
    duration_s = float(onset_s[-1]) + MARGIN_S
    signal = rhythms(levels, channels, round(duration_s * rate_hz), rate_hz, session.rng("rhythms"))
    eyes = blinks(levels, channels, duration_s, session.rng("blinks"))
    for waves in (eyes, *_sensory(levels, channels, onset_s, sense), *responses):
        waves.add_to(signal, rate_hz)
    return Recording(signal, rate_hz, channels, events)


def _sensory(
    levels: Levels, channels: Sequence[str], onset_s: NDArray[np.floating], sense: str
) -> list[Waves]:
    unit_at = "Pz" if sense == "visual" else "Cz"
    return [
        Waves(
            peak_s=onset_s + peak_s,
            length_s=length_s,
            height_uv=share * levels.sensory_uv,
            pattern=pattern(channels, PLACES[centre], 3.0, unit_at),
        )
        for peak_s, length_s, share, centre in SENSORY[sense]
    ]


def _trial_jitter(
    levels: Levels, n: int, rng: np.random.Generator
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Latencies, and gains with a mean of 1."""
    sd = measured.TRIAL_P300_SD
    latency_s = rng.normal(levels.p300_s, measured.TRIAL_LATENCY_SD_S, n)
    return latency_s, rng.lognormal(-(sd**2) / 2, sd, n)


def _recovered(onset_s: NDArray[np.floating], recovery_s: float) -> NDArray[np.floating]:
    """The share of its full size that a response has regained since the last one."""
    return 1 - np.exp(-np.diff(onset_s, prepend=-np.inf) / recovery_s)
