"""Small generated recordings with a planted wave, for tests of the harness."""

from functools import partial

import numpy as np

from p300bench import Dataset, Events, Recording, Session

RATE_HZ = 120.0


def recording(seed=0, n_trials=120, amplitude=2.0, isi_s=1.0, **columns):
    rng = np.random.default_rng(seed)
    labels = rng.permutation(np.arange(n_trials) % 5 == 0)
    onset_s = 1 + isi_s * np.arange(n_trials)
    data = rng.standard_normal((3, round((onset_s[-1] + 2) * RATE_HZ))) * 4
    wave = amplitude * np.exp(-(((np.arange(96) / RATE_HZ - 0.35) / 0.08) ** 2))
    for start in np.round(onset_s[labels] * RATE_HZ).astype(int):
        data[:, start : start + 96] += wave
    return Recording(data, RATE_HZ, ("Fz", "Cz", "Pz"), Events(labels, onset_s, **columns))


def dataset(name="toy", subjects="AB", sessions="1", simulated=False, **options):
    listed = [
        Session(subject, session, partial(recording, ord(subject) * 10 + int(session), **options))
        for subject in subjects
        for session in sessions
    ]
    return Dataset(name, listed.copy, simulated=simulated)
