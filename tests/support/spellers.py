"""Small generated spellers with a planted wave, and decoders that show what they are given."""

from functools import partial

import numpy as np

import p300bench
from p300bench import Dataset, Events, Flashes, Recording, Session

RATE_HZ = 120.0


def recording(
    seed=0, n_selections=6, n_rounds=6, amplitude=3.0, grid=(3, 3), n_channels=3, isi_s=0.2
):
    """Rows and columns flash in random order, with 3 s between selections."""
    rng = np.random.default_rng(seed)
    n_codes = sum(grid)
    code = np.concatenate([rng.permutation(n_codes) + 1 for _ in range(n_selections * n_rounds)])
    character = np.repeat(np.arange(n_selections), n_rounds * n_codes)
    lit = Events(code > 0, code=code, grid=grid).flashes()
    labels = lit[np.arange(len(code)), rng.integers(lit.shape[1], size=n_selections)[character]]
    onset_s = 1 + isi_s * np.arange(len(code)) + 3 * character
    data = rng.standard_normal((n_channels, round((onset_s[-1] + 2) * RATE_HZ))) * 4
    wave = amplitude * np.exp(-(((np.arange(96) / RATE_HZ - 0.35) / 0.08) ** 2))
    for start in np.round(onset_s[labels] * RATE_HZ).astype(int):
        data[:3, start : start + 96] += wave
    names = ("Fz", "Cz", "Pz", *(f"E{n}" for n in range(n_channels)))[:n_channels]
    events = Events(labels, onset_s, character=character, code=code, grid=grid)
    return Recording(data, RATE_HZ, names, events)


def dataset(*recordings, name="speller"):
    sessions = [Session(str(n), "1", partial(_same, r)) for n, r in enumerate(recordings)]
    return Dataset(name, sessions.copy)


def _same(value):
    return value


def spell(decoder, recording, calibration=0, stop=0.95, others=(), chunk=10**6):
    """A live loop through the public API. Gives each selection's probabilities, round by round."""
    own = flashes_of(recording, decoder.recipe, chunk)
    training = [flashes_of(other, decoder.recipe, own=False) for other in others]
    decoder.fit(training + [own.take(own.selection < calibration)] * bool(calibration))
    n_codes, histories = len(np.unique(recording.events.code)), []
    for number in np.unique(own.selection)[calibration:]:
        rows, history = np.flatnonzero(own.selection == number), []
        for first in range(0, len(rows), n_codes):
            given = own.take(rows[first : first + n_codes])
            history.append(decoder.decode(Flashes(given.trials.blind(), given.onset_s, given.lit)))
            if stop and history[-1].max() >= stop:
                break
        decoder.finish()
        histories.append(np.array(history))
    return histories


def flashes_of(recording, recipe, chunk=10**6, own=True):
    events, n = recording.events, recording.data.shape[1]
    stream = p300bench.Stream(recipe, recording.rate_hz, recording.channels)
    parts = [stream.push(recording.data[:, :0], events.onset_s)]
    parts += [stream.push(recording.data[:, at : at + chunk]) for at in range(0, n, chunk)]
    data = np.concatenate([part.data for part in (*parts, stream.restart())])
    shape = {"start_s": parts[0].start_s, "labels": events.labels, "own": np.full(len(data), own)}
    trials = p300bench.Trials(data, parts[0].rate_hz, parts[0].channels, **shape)
    return Flashes(trials, events.onset_s, events.flashes(), events.character)


def are_right(histories, recording):
    events, lit = recording.events, recording.events.flashes()
    numbers = np.unique(events.character)[-len(histories) :]
    meant = [lit[events.labels & (events.character == n)].sum(axis=0).argmax() for n in numbers]
    return np.array([history[-1].argmax() for history in histories]) == meant
