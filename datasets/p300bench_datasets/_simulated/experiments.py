"""One session of each paper's experiment: its stimuli, electrodes and rate."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from p300bench import Recording
from p300bench_datasets import _paradigms as paradigms
from p300bench_datasets._paradigms import MATRIX, Stimuli
from p300bench_datasets._simulated.levels import (
    ADULTS,
    CHILDREN,
    EARLY_PATTERN,
    EARLY_S,
    EARLY_WIDTH_S,
    SPELLERS,
)
from p300bench_datasets._simulated.marking import marked_at_minima
from p300bench_datasets._simulated.model import (
    MARGIN_S,
    SimulatedSession,
    marked_waves,
    p300,
    record,
)

EIGHT = ("Fz", "C3", "Cz", "C4", "P3", "Pz", "P4", "O1")
TEN = tuple(EARLY_PATTERN)
SIXTEEN = tuple("Fp1 Fp2 F3 Fz F4 T7 T8 C3 Cz C4 P3 Pz P4 O1 Oz O2".split())  # noqa: SIM905
NINETEEN = tuple("Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split())  # noqa: SIM905
FLASH_INTERVAL_S = 0.1875
CHARACTER_PAUSE_S = 3.0
# The ISI in seconds and the target probability of the three designs of Jansen et al.
SLOW, FAST, FREQUENT = (2.0, 0.15), (1.0, 0.15), (1.0, 0.45)


def gonogo(session: SimulatedSession, *, n_trials: int, marks: str) -> Recording:
    """Morales et al. Whether a trial holds a wave does not depend on its stimulus."""
    levels = session.personal(CHILDREN)
    onset_s, markers = _sequence(session, n_trials, 2.0, "go", nogo=0.25)
    waves, marks_s = marked_waves(levels, EIGHT, onset_s, session.rng("p300"))
    events = paradigms.gonogo(Stimuli(onset_s, markers), target="nogo", marks_s=marks_s)
    recording = record(session, levels, EIGHT, 200.0, onset_s, [waves], events)
    return marked_at_minima(recording) if marks == "minima" else recording


def speller(session: SimulatedSession, *, n_characters: int, n_repetitions: int) -> Recording:
    """Viana et al. Each repetition flashes the 6 rows and 6 columns in a new order."""
    levels, rng = session.personal(SPELLERS), session.rng("stimuli")
    text = "".join(rng.choice(list("".join(MATRIX)), n_characters))
    codes = rng.permuted(np.tile(np.arange(1, 13), (n_characters * n_repetitions, 1)), axis=1)
    flash = np.arange(codes.size)
    pauses_s = CHARACTER_PAUSE_S * (flash // (12 * n_repetitions))
    onset_s = MARGIN_S + FLASH_INTERVAL_S * flash + pauses_s
    events = paradigms.speller(Stimuli(onset_s, codes.ravel()), text=text)
    earlier = replace(levels, p300_s=EARLY_S, p300_width_s=EARLY_WIDTH_S)
    early = p300(earlier, TEN, onset_s[events.labels], session.rng("early"))
    waves = [
        replace(early, pattern=np.array(list(EARLY_PATTERN.values()))),
        p300(levels, TEN, onset_s[events.labels], session.rng("p300")),
    ]
    return record(session, levels, TEN, 256.0, onset_s, waves, events)


def led(session: SimulatedSession, *, n_flashes: int) -> Recording:
    """Vařeka and Mautner. The distractor brings an earlier, more frontal wave, the P3a."""
    levels = session.personal(ADULTS)
    onset_s, markers = _sequence(session, n_flashes, 1.0, "red", green=0.2, yellow=0.05)
    events = paradigms.led(Stimuli(onset_s, markers), target="green", distractor="yellow")
    earlier = replace(levels, p300_s=levels.p300_s - 0.05)
    waves = [
        p300(levels, EIGHT, onset_s[markers == "green"], session.rng("p300")),
        p300(earlier, EIGHT, onset_s[markers == "yellow"], session.rng("p3a"), centre="FCz"),
    ]
    return record(session, levels, EIGHT, 1000.0, onset_s, waves, events)


def auditory(session: SimulatedSession, *, n_tones: int) -> Recording:
    """Rocco et al."""
    levels = session.personal(ADULTS)
    onset_s, markers = _sequence(session, n_tones, 1.5, "low", high=0.2)
    events = paradigms.auditory(Stimuli(onset_s, markers), target="high", nontarget="low")
    waves = p300(levels, NINETEEN, onset_s[events.labels], session.rng("p300"))
    return record(session, levels, NINETEEN, 256.0, onset_s, [waves], events, "auditory")


def isi_pr(
    session: SimulatedSession,
    *,
    n_stimuli: int,
    isi_s: float,
    target_probability: float,
    isi_effect: float,
    probability_effect: float,
    **labels: Any,
) -> Recording:
    """Jansen et al., with their average reference. `labels` are conditions without any effect."""
    levels = session.personal(ADULTS)
    onset_s, markers = _sequence(session, n_stimuli, isi_s, "frequent", rare=target_probability)
    events = paradigms.isi_pr(
        Stimuli(onset_s, markers),
        target="rare",
        isi_s=isi_s,
        target_probability=target_probability,
        day=session.day,
        **labels,
    )
    # The wave has its full height at 2 s and 15%.
    size = 1.0 if isi_s == SLOW[0] else 1 / (1 + isi_effect)
    if target_probability == FREQUENT[1]:
        size *= 1 + probability_effect
    waves = p300(levels, SIXTEEN, onset_s[events.labels], session.rng("p300"), size=size)
    recording = record(session, levels, SIXTEEN, 250.0, onset_s, [waves], events)
    return replace(recording, data=recording.data - recording.data.mean(axis=0))


def _sequence(
    session: SimulatedSession, n: int, interval_s: float, usual: str, **shares: float
) -> tuple[NDArray[np.floating], NDArray[np.str_]]:
    """Even onsets, and markers in random order with exactly these shares of the rarer kinds."""
    rare = [marker for marker, share in shares.items() for _ in range(round(share * n))]
    markers = session.rng("stimuli").permutation(rare + [usual] * (n - len(rare)))
    return MARGIN_S + interval_s * np.arange(n), markers
