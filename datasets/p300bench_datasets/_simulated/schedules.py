"""Who sits which sessions, at each of a simulator's sizes."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from p300bench import InputError, Recording, Session
from p300bench_datasets._simulated import experiments
from p300bench_datasets._simulated.experiments import FAST, FREQUENT, SLOW
from p300bench_datasets._simulated.marking import MARKS
from p300bench_datasets._simulated.model import SimulatedSession

# For each subject, the settings of each session.
Schedule = list[list[dict[str, Any]]]

# Jansen et al. name their comparisons, but not their calendar. This one allows them all.
DAYS = {1: (1, 22, 43, 64, 92), 2: (1, 15, 29, 43, 61), 3: (1, 8, 22), 4: (1, 8, 22)}


def _isi_pr_calendar(subject: int) -> Iterator[dict[str, Any]]:
    for nth, day in enumerate(DAYS[subject]):
        # Comparing the first 20 targets with the next 20 takes the longer sessions.
        n_slow = 400 if subject <= 2 else 200
        yield _isi_pr(subject, day, SLOW, n_slow)
        if nth < 2:
            yield _isi_pr(subject, day, FAST, 400)
            yield _isi_pr(subject, day, FREQUENT, 200)
        elif subject == 1:
            yield _isi_pr(subject, day, SLOW, n_slow) | {"response_mode": "count"}


def _isi_pr(subject: int, day: int, design: tuple[float, float], n: int) -> dict[str, Any]:
    return {
        "day": day,
        "n_stimuli": n,
        "isi_s": design[0],
        "target_probability": design[1],
        "stimulus_type": "arrows" if subject == 1 else "letters",
        "response_mode": "click",
    }


SCHEDULES: dict[str, tuple[Callable[..., Recording], Schedule, Schedule]] = {
    "sim-gonogo": (experiments.gonogo, [[{"n_trials": 120}]] * 27, [[{"n_trials": 120}]] * 2),
    "sim-speller": (
        experiments.speller,
        [[{"n_characters": 21, "n_repetitions": 20}]] * 24,
        [[{"n_characters": 5, "n_repetitions": 6}]] * 2,
    ),
    "sim-led": (experiments.led, [[{"n_flashes": 1200}]] * 6, [[{"n_flashes": 160}]] * 2),
    "sim-auditory": (
        experiments.auditory,
        [[{"n_tones": 200}], [{"n_tones": 124}]],
        [[{"n_tones": 120}]] * 2,
    ),
    "sim-isi-pr": (
        experiments.isi_pr,
        [list(_isi_pr_calendar(subject)) for subject in DAYS],
        [[_isi_pr(1, 1, SLOW, 140), _isi_pr(1, 1, FAST, 140)], [_isi_pr(2, 1, FREQUENT, 100)]],
    ),
}

# Subjects give a ranking its power, so these have many, each with one short session.
QUICK: dict[str, Schedule] = {
    "sim-gonogo": [[{"n_trials": 60}]] * 6,
    "sim-speller": [[{"n_characters": 5, "n_repetitions": 3}]] * 5,
    "sim-led": [[{"n_flashes": 80}]] * 5,
    "sim-auditory": [[{"n_tones": 75}]] * 5,
    "sim-isi-pr": [[_isi_pr(subject, 1, SLOW, 100)] for subject in range(1, 6)],
}


def sessions(
    dataset: str, /, *, size: str = "paper", seed: int = 0, p300_scale: float = 1.0
) -> list[Session]:
    """List a simulator's sessions. `p300_scale` multiplies the P300; at 0 the classes are alike."""
    return _listed(dataset, size, seed, p300_scale)


def gonogo_sessions(
    *, size: str = "paper", seed: int = 0, p300_scale: float = 1.0, marks: str = "minima"
) -> list[Session]:
    """`marks` lie at the "minima" around each wave, or are its "planted" start and end."""
    require_choice("sim-gonogo", "marks", marks, MARKS)
    return _listed("sim-gonogo", size, seed, p300_scale, marks=marks)


def isi_pr_sessions(
    *,
    size: str = "paper",
    seed: int = 0,
    p300_scale: float = 1.0,
    isi_effect: float = 0.5,
    probability_effect: float = -0.1,
) -> list[Session]:
    """The effects are relative changes of the P300's height, and 0 is none.

    `isi_effect` is that from an ISI of 1 s to 2 s, and `probability_effect` that from 15% of
    targets to 45%. In Fig. 1 of Jansen et al. the first is large and the second is slight.
    """
    effects = {"isi_effect": isi_effect, "probability_effect": probability_effect}
    for name, value in effects.items():
        if isinstance(value, bool) or not isinstance(value, int | float) or not -1 < value <= 10:
            raise InputError(
                f"sim-isi-pr: {name} must be above -1 and at most 10, such as 0.5 for a wave "
                f"that is 50% larger, not {value!r}"
            )
    return _listed("sim-isi-pr", size, seed, p300_scale, **effects)


def _listed(dataset: str, size: str, seed: int, p300_scale: float, **options: Any) -> list[Session]:
    experiment, paper, small = SCHEDULES[dataset]
    schedules = {"paper": paper, "small": small, "quick": QUICK[dataset]}
    require_choice(dataset, "size", size, list(schedules))
    listed = []
    for subject, plans in enumerate(schedules[size], start=1):
        for name, plan in enumerate(plans, start=1):
            settings = plan | options
            day = settings.pop("day", 1)
            session = SimulatedSession(dataset, str(subject), str(name), seed, p300_scale, day)
            load = partial(experiment, session, **settings)
            listed.append(Session(session.subject, session.name, load))
    return listed


def require_choice(dataset: str, name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        offered = " or ".join(map(repr, choices))
        raise InputError(f"{dataset}: {name} must be {offered}, not {value!r}")
