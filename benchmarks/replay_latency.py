"""Whether the decoders keep up with a live 6×6 speller, through a long sitting.

    python benchmarks/replay_latency.py [--selections 205] [--rounds 4] [--channels 8 16]

A generated signal goes through `Stream` in chunks, on one thread. Every selection takes the same
number of rounds, so that a late one differs from an early one only in what the decoder has seen.
The exit status is 1 if a target is missed.
"""

import argparse
import sys
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

import p300bench
from p300bench import Events, Flashes, Recording

CALIBRATIONS = {"self-taught": 0, "kindermans-em": 0, "robust-fusion": 3}  # in selections
RATE_HZ, FLASH_S, PAUSE_S, GRID = 256.0, 0.1875, 4.0, (6, 6)
ROUND = sum(GRID)
CHUNK = 48  # samples: one flash's worth
EARLY, NEIGHBOURS = 20, 5  # the selection that a late one is held against; those on either side
TARGETS = {"round / flashing": 0.1, "refit / pause": 1.0, "late / early": 2.0}


class Latencies(NamedTuple):
    """Seconds of work. `rounds_s` is (selections, rounds), and includes the stream's."""

    fit_s: float
    rounds_s: np.ndarray
    refits_s: np.ndarray
    share_right: float


def speller(n_selections, n_rounds, n_channels):
    """Slow noise that the channels partly share, and a wave at 0.35 s after each target."""
    rng = np.random.default_rng(0)
    code = rng.permuted(np.tile(np.arange(1, ROUND + 1), (n_selections * n_rounds, 1)), axis=1)
    character = np.repeat(np.arange(n_selections), n_rounds * ROUND)
    onset_s = 1 + FLASH_S * np.arange(code.size) + PAUSE_S * character
    events = Events(character < 0, onset_s, character=character, code=code.ravel(), grid=GRID)
    meant = rng.integers(np.prod(GRID), size=n_selections)
    labels = events.flashes()[np.arange(code.size), meant[character]]
    white = rng.standard_normal((n_channels, round((onset_s[-1] + PAUSE_S) * RATE_HZ)))
    data = lfilter([1.5], [1, -0.95], white + white.sum(axis=0) / n_channels**0.5)
    wave = 9 * np.exp(-(((np.arange(RATE_HZ) / RATE_HZ - 0.35) / 0.08) ** 2))
    waves = np.outer(np.linspace(0, 1, n_channels), wave)
    for start in np.round(onset_s[labels] * RATE_HZ).astype(int):
        data[:, start : start + len(wave)] += waves
    channels = [f"E{number}" for number in range(n_channels)]
    return Recording(data, RATE_HZ, channels, replace(events, labels=labels))


def timed(function, *arguments):
    start = time.perf_counter()
    result = function(*arguments)
    return result, time.perf_counter() - start


class Amplifier:
    """Feeds a recording to a stream, as far as the next flashes need."""

    def __init__(self, recording, recipe):
        self.recording, self.lit = recording, recording.events.flashes()
        self.stream = p300bench.Stream(recipe, RATE_HZ, recording.channels)
        self.starts = recording.events.onset_s * RATE_HZ
        self.n_samples = self.n_flashes = 0
        self.ready = []

    def next_flashes(self, n):
        while len(self.ready) < n:
            start, self.n_samples = self.n_samples, self.n_samples + CHUNK
            new = self.starts[slice(*self.starts.searchsorted([start, self.n_samples]))]
            chunk = self.recording.data[:, start : self.n_samples]
            self.latest = self.stream.push(chunk, new / RATE_HZ)
            self.ready.extend(self.latest.data)
        data, self.ready = np.array(self.ready[:n]), self.ready[n:]
        rows = slice(self.n_flashes, self.n_flashes + n)
        self.n_flashes += n
        return Flashes(replace(self.latest, data=data), self.starts[rows] / RATE_HZ, self.lit[rows])


def calibration(amplifier, n_flashes):
    if not n_flashes:
        return []
    flashes, events = amplifier.next_flashes(n_flashes), amplifier.recording.events
    trials = replace(flashes.trials, labels=events.labels[:n_flashes])
    return [replace(flashes, trials=trials, selection=events.character[:n_flashes])]


def spell(name, recording, n_selections, n_rounds):
    """A selection's first round is also charged the stream's work on the pause before it."""
    decoder = p300bench.make_decoder(name)
    amplifier, size = Amplifier(recording, decoder.recipe), n_rounds * ROUND
    _, fit_s = timed(decoder.fit, calibration(amplifier, CALIBRATIONS[name] * size))
    rounds_s, refits_s, n_right = np.zeros((n_selections, n_rounds)), np.zeros(n_selections), 0
    for selection in range(n_selections):
        rows = slice(amplifier.n_flashes, amplifier.n_flashes + size)
        for number in range(n_rounds):
            flashes, stream_s = timed(amplifier.next_flashes, ROUND)
            probabilities, decode_s = timed(decoder.decode, flashes)
            rounds_s[selection, number] = stream_s + decode_s
        _, refits_s[selection] = timed(decoder.finish)
        chosen = amplifier.lit[rows, probabilities.argmax()]
        n_right += np.array_equal(chosen, recording.events.labels[rows])
    return Latencies(fit_s, rounds_s, refits_s, n_right / n_selections)


def ratios(latencies):
    costs_s = latencies.rounds_s.sum(axis=1) + latencies.refits_s
    early, late = costs_s[: EARLY + NEIGHBOURS], costs_s
    return {
        "round / flashing": np.percentile(latencies.rounds_s, 99) / (ROUND * FLASH_S),
        "refit / pause": latencies.refits_s.max() / PAUSE_S,
        "late / early": around_the_end(late) / around_the_end(early),
        "calibration / pause": latencies.fit_s / PAUSE_S,
        "right": latencies.share_right,
    }


def around_the_end(costs_s):
    return np.median(costs_s[-2 * NEIGHBOURS - 1 :])


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--selections", type=int, default=200 + NEIGHBOURS)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--channels", type=int, nargs="+", default=[8, 16])
    args = parser.parse_args()
    if args.selections < EARLY + NEIGHBOURS or min(args.rounds, *args.channels) < 2:
        parser.error(f"give at least {EARLY + NEIGHBOURS} selections, 2 rounds and 2 channels")
    rows = {}
    for n_channels in args.channels:
        recording = speller(args.selections + max(CALIBRATIONS.values()), args.rounds, n_channels)
        for name in CALIBRATIONS:
            spell(name, recording, 1, args.rounds)  # so that no import is timed
            with threadpool_limits(1):
                rows[name, n_channels] = ratios(
                    spell(name, recording, args.selections, args.rounds)
                )
    table = pd.DataFrame(rows).T.rename_axis(["decoder", "channels"])
    print(table.round(3).to_string())
    print(
        f"\nround: the 99th percentile, against {ROUND * FLASH_S:g} s of flashes. "
        f"refit: the longest, against {PAUSE_S:g} s.\n"
        f"late / early: selection {args.selections - NEIGHBOURS} against selection {EARLY}, "
        f"as medians with {NEIGHBOURS} neighbours on either side.\n"
        f"Targets: {', '.join(f'{name} under {most:g}' for name, most in TARGETS.items())}."
    )
    return int(any((table[name] >= most).any() for name, most in TARGETS.items()))


if __name__ == "__main__":
    sys.exit(main())
