"""Generated recordings of a full cap, whose channels mix the same 24 sources.

A stimulus comes each 0.3 s, and one in six is a target. With the same seed, a smaller cap is
the first channels of a larger one, but for the sensors' own noise.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from p300bench import Events, Recording

N_SOURCES = 24
RATE_HZ = 1000
STIMULUS_S = 0.3
TARGET, NONTARGET = 2, 1

_MARGIN_S = 1.5
_CORNERS_HZ = (0.5, 4.0, 30.0)  # equal power below each gives a spectrum near 1/f
_CHANNEL_UV = 15.0
_SENSOR_UV = 2.0  # white, at 1 kHz
_P300 = 1.2  # its peak, in a source's standard deviations
_BLOCK_SAMPLES = 2**14


def recording(n_channels: int, n_trials: int, seed: int = 0, rate_hz: int = RATE_HZ) -> Recording:
    """In memory. A lower rate is cheaper, and has about the same spectrum below 20 Hz."""
    events = _events(n_trials, seed)
    data = np.concatenate([block.T for block in _blocks(n_channels, events, seed, rate_hz)], axis=1)
    return Recording(np.ascontiguousarray(data), rate_hz, _names(n_channels), events)


def write_brainvision(folder: Path, n_channels: int, minutes: float, seed: int = 0) -> Path:
    """Multiplexed float32 at 1 kHz, with the markers `TARGET` and `NONTARGET`. Gives the header."""
    events = _events(round((60 * minutes - 2 * _MARGIN_S) / STIMULUS_S), seed)
    header = folder / f"cap{n_channels}_{round(60 * minutes)}s.vhdr"
    data, markers = header.with_suffix(".eeg"), header.with_suffix(".vmrk")
    with data.open("wb") as file:
        for block in _blocks(n_channels, events, seed, RATE_HZ):
            block.astype("<f4", copy=False).tofile(file)
    common = ["[Common Infos]", "Codepage=UTF-8", f"DataFile={data.name}"]
    _write_lines(
        header,
        "Brain Vision Data Exchange Header File Version 1.0",
        *common,
        f"MarkerFile={markers.name}",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={n_channels}",
        f"SamplingInterval={1e6 / RATE_HZ:g}",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "[Channel Infos]",
        *(f"Ch{n}={name},,1,µV" for n, name in enumerate(_names(n_channels), 1)),
    )
    codes = np.where(events.labels, TARGET, NONTARGET)
    marks = zip(codes, _onsets(events, RATE_HZ) + 1, strict=True)
    _write_lines(
        markers,
        "Brain Vision Data Exchange Marker File, Version 1.0",
        *common,
        "[Marker Infos]",
        *(f"Mk{n}=Stimulus,S{code:3},{at},1,0" for n, (code, at) in enumerate(marks, 1)),
    )
    return header


def _write_lines(path: Path, *lines: str) -> None:
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _names(n_channels: int) -> tuple[str, ...]:
    return tuple(f"E{n + 1}" for n in range(n_channels))


def _events(n_trials: int, seed: int) -> Events:
    labels = np.random.default_rng([seed, 0]).permutation(n_trials) % 6 == 0
    return Events(labels, _MARGIN_S + STIMULUS_S * np.arange(n_trials))


def _onsets(events: Events, rate_hz: int) -> np.ndarray:
    return np.round(np.asarray(events.onset_s) * rate_hz).astype(int)


def _blocks(n_channels: int, events: Events, seed: int, rate_hz: int) -> Iterator[np.ndarray]:
    """(samples, channels) in microvolts."""
    head, brain, sensors = (np.random.default_rng([seed, n]) for n in (1, 2, 3))
    pattern = head.normal(size=N_SOURCES)
    pattern *= _P300 / np.linalg.norm(pattern)
    strengths = 1 / np.sqrt(1 + np.arange(N_SOURCES))
    strengths *= _CHANNEL_UV / np.linalg.norm(strengths)
    mixing = (head.normal(size=(n_channels, N_SOURCES)) * strengths).T.astype(np.float32)
    sensor_range_uv = _SENSOR_UV * (12 * rate_hz / RATE_HZ) ** 0.5
    waves = _waves(events, rate_hz)
    states = np.zeros((len(_CORNERS_HZ), N_SOURCES, 1))
    for first in range(0, len(waves), _BLOCK_SAMPLES):
        wave = waves[first : first + _BLOCK_SAMPLES]
        sources = np.outer(pattern, wave)
        for state, corner_hz in zip(states, _CORNERS_HZ, strict=True):
            pole = np.exp(-2 * np.pi * corner_hz / rate_hz)
            gain = np.sqrt(12 * (1 - pole**2) / len(_CORNERS_HZ))
            white = brain.random(sources.shape, np.float32) - 0.5
            coloured, state[:] = lfilter([gain], [1, -pole], white, zi=state)
            sources += coloured
        noise = sensors.random((len(wave), n_channels), np.float32) - 0.5
        yield sources.T.astype(np.float32) @ mixing + sensor_range_uv * noise


def _waves(events: Events, rate_hz: int) -> np.ndarray:
    """The P300's course through the whole recording."""
    waves = np.zeros(round((STIMULUS_S * len(events) + 2 * _MARGIN_S) * rate_hz), np.float32)
    wave = np.exp(-0.5 * ((np.arange(round(0.8 * rate_hz)) / rate_hz - 0.35) / 0.07) ** 2)
    for onset in _onsets(events, rate_hz)[events.labels]:
        waves[onset : onset + len(wave)] += wave
    return waves
