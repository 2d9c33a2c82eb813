"""The simulated datasets."""

from collections.abc import Callable
from functools import partial

from p300bench import Dataset, Session
from p300bench_datasets._simulated import hybrid
from p300bench_datasets._simulated.schedules import gonogo_sessions, isi_pr_sessions, sessions

_SUMMARIES = {
    "gonogo": "Simulated Go/NoGo in 27 children, with each wave's start and end",
    "speller": "Simulated 6x6 speller: 24 subjects, 21 characters",
    "led": "Simulated three-LED task: 6 subjects, 20 minutes at 1 kHz",
    "auditory": "Simulated auditory oddball: 2 subjects, 19 channels",
    "isi-pr": "Simulated visual oddball: 35 sessions that vary ISI and target probability",
}
_WITH_OWN_PARAMETERS: dict[str, Callable[..., list[Session]]] = {
    "gonogo": gonogo_sessions,
    "isi-pr": isi_pr_sessions,
}

DATASETS = [
    Dataset(
        f"sim-{paradigm}",
        _WITH_OWN_PARAMETERS.get(paradigm, partial(sessions, f"sim-{paradigm}")),
        summary=summary,
        paradigm=paradigm,
        licence="BSD-3-Clause",
        simulated=True,
    )
    for paradigm, summary in _SUMMARIES.items()
] + [hybrid.DATASET]
