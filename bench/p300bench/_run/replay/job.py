"""One job under the protocol `replay`: calibrate, time, and replay."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from p300bench._evaluate.replay import Settings
from p300bench._model.decoding import Decoder, is_decoder
from p300bench._model.errors import Skip
from p300bench._model.results import Timing
from p300bench._model.tracing import Trace, stage, tracing
from p300bench._model.trials import CompactTrials
from p300bench._run.folds import seed_globals
from p300bench._run.job_trials import JobTrials
from p300bench._run.replay.rounds import calibration_of, replay
from p300bench._run.replay.scoring_decoder import ScoringDecoder
from p300bench._run.tuning import Candidate, choose
from p300bench._run.warm_up import freeze_imports
from p300bench._system.workload import reference_cpu_s

_SELECTIONS_TO_WARM_UP = 2


def as_decoder(build: Callable[[], Any], seed: int) -> Decoder:
    made = build()
    return made if is_decoder(made) else ScoringDecoder(build, seed)


def replayed_fields(
    candidates: Sequence[Candidate], settings: Settings, seed: int, repeats: int
) -> dict[str, Any]:
    """Fields of the job's `Record`. Of several repeats, the fastest is kept."""
    best, tuning = candidates[0], Trace()
    if best.settings:
        if is_decoder(best.build()):
            raise Skip("tune picks by the AUC of single trials, which a decoder has not; use sweep")
        with tracing() as tuning, stage("tuning"):
            best = choose(candidates, 0, seed)
    attempts = [_attempt(best, settings, seed) for _ in range(repeats)]
    fields = min(attempts, key=lambda one: sum(timing.cpu_s for timing in one["timings"]))
    tuned = [timing for timing in _timings("fit", tuning) if timing.stage == "tuning"]
    return fields | {
        "timings": (*tuned, *fields["timings"]),
        "notes": (*tuning.notes, *fields["notes"]),
    }


def _attempt(candidate: Candidate, settings: Settings, seed: int) -> dict[str, Any]:
    calibration, channels = calibration_of(candidate.job_trials)
    reference_s = reference_cpu_s()
    seed_globals(seed)
    decoder = as_decoder(candidate.build, seed)
    with tracing() as fitting:
        decoder.fit(calibration)
    with tracing() as decoding:
        replayed = replay(decoder, candidate.job_trials.own, channels, settings)
    used = getattr(decoder, "n_channels", None)
    return {
        "replayed": replayed,
        "notes": (*fitting.notes, *decoding.notes),
        "timings": (*_timings("fit", fitting), *_timings("detect", decoding)),
        "reference_cpu_s": (reference_s,),
        "n_train": (sum(map(len, calibration)),),
        "n_channels": (int(used) if isinstance(used, Integral) else len(channels),),
        "calibration_s": (replayed.calibration_s,),
    }


def _timings(phase: str, trace: Trace) -> list[Timing]:
    return [Timing(phase, name, 0, *s) for name, s in trace.seconds.items() if name != "harness"]


def warm_up_decoder(decoder: Decoder, job_trials: JobTrials, settings: Settings) -> None:
    """A throw-away decoder spells a little, untimed. Its answers and its errors are dropped."""
    with suppress(Exception, SystemExit), tracing():
        calibration, channels = calibration_of(job_trials)
        decoder.fit(calibration[-2:])
        own = job_trials.own
        assert own.events.character is not None
        selection = np.unique(own.events.character, return_inverse=True)[1]
        rows = selection < settings.calibration + _SELECTIONS_TO_WARM_UP
        trials = CompactTrials(**vars(own.trials.take(rows)))
        start = replace(own, trials=trials, events=own.events.take(rows))
        replay(decoder, start, channels, settings)
        freeze_imports()
