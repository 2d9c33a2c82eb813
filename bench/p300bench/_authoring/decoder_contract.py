"""What every decoder has to do, as checks that say how to mend a failure."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from p300bench._authoring.contract import BrokenContract, CheckResult, verdict_of
from p300bench._authoring.signal import easy_speller
from p300bench._model.arrays import Floats
from p300bench._model.decoding import Decoder, Flashes
from p300bench._plugins.recipes import recipe_of
from p300bench._prepare.sampled import Sampled
from p300bench._prepare.stream import streamed_trials
from p300bench._run.folds import seed_globals
from p300bench._run.replay.rounds import select

_N_SELECTIONS, _N_ROUNDS, _GRID = 11, 8, (3, 3)
_N_CALIBRATION = 3
_LEAST_RIGHT = 6  # of eight; guessing gets there once in twenty thousand tries


@dataclass
class _Fixture:
    build: Callable[[], Any]
    seed: int

    @cached_property
    def _flashes(self) -> Flashes:
        recording = easy_speller(_N_SELECTIONS, _N_ROUNDS, _GRID)
        trials = streamed_trials(Sampled.of(recording), recipe_of(self.build())).widened()
        ones = np.ones(len(trials), int)
        events: Any = recording.events
        labelled = replace(trials, subject=0 * ones, own=ones)
        return Flashes(labelled, events.onset_s, events.flashes(), events.character)

    def flashes(self) -> Flashes:
        """A new copy, which a decoder may spoil."""
        return self._flashes.take(np.arange(len(self._flashes)))

    def spell(
        self, flashes: Flashes, n_calibration: int = _N_CALIBRATION, decoder: Decoder | None = None
    ) -> Floats:
        """(selections, symbols): the probabilities after the last round."""
        seed_globals(self.seed)
        decoder, selection = decoder or self.build(), np.asarray(flashes.selection)
        starts = np.searchsorted(selection, np.arange(_N_SELECTIONS + 1)).tolist()
        decoder.fit([flashes.take(slice(starts[n_calibration]))] * bool(n_calibration))
        blind, n_codes = Flashes(flashes.trials.blind(), flashes.onset_s, flashes.lit), sum(_GRID)
        found = []
        for start, stop in zip(starts[n_calibration:], starts[n_calibration + 1 :], strict=False):
            rounds = (slice(at, min(at + n_codes, stop)) for at in range(start, stop, n_codes))
            found.append(select(decoder, map(blind.take, rounds), None)[-1])
        return np.array(found)

    @cached_property
    def first(self) -> Floats:
        return self.spell(self.flashes())

    def require_as_first(self, found: Floats, when: str) -> None:
        logs = np.log(np.maximum([found, self.first], 1e-300))
        if np.abs(logs[0] - logs[1]).max() > 1e-4:
            raise BrokenContract(f"the probabilities differ {when}")


def _probabilities(fixture: _Fixture) -> None:
    _ = fixture.first


def _same_seed(fixture: _Fixture) -> None:
    fixture.require_as_first(fixture.spell(fixture.flashes()), "between two equal replays")


def _input_unchanged(fixture: _Fixture) -> None:
    used, new = fixture.flashes(), fixture.flashes()
    fixture.spell(used)
    pairs = ((used.trials.data, new.trials.data), (used.lit, new.lit), (used.onset_s, new.onset_s))
    if not all(np.array_equal(*pair) for pair in pairs):
        raise BrokenContract("it changed the flashes that it was given")


def _refit(fixture: _Fixture) -> None:
    decoder, other = fixture.build(), fixture.flashes()
    np.negative(other.trials.data, out=other.trials.data)
    fixture.spell(other, decoder=decoder)
    fixture.require_as_first(fixture.spell(fixture.flashes(), decoder=decoder), "after a refit")


def _without_calibration(fixture: _Fixture) -> None:
    fixture.spell(fixture.flashes(), 0)


def _flat_channels(fixture: _Fixture) -> None:
    flashes = fixture.flashes()
    flashes.trials.data[:, 0] = 0.0
    fixture.spell(flashes)


def _missing_flashes(fixture: _Fixture) -> None:
    flashes = fixture.flashes()
    fixture.spell(flashes.take(np.random.default_rng(0).random(len(flashes)) > 0.2))


def _above_chance(fixture: _Fixture) -> None:
    flashes = fixture.flashes()
    targets = flashes.take(flashes.trials.y)
    meant = [targets.lit[targets.selection == n].sum(axis=0).argmax() for n in range(_N_SELECTIONS)]
    n_right = int(np.sum(fixture.first.argmax(axis=1) == meant[_N_CALIBRATION:]))
    if n_right < _LEAST_RIGHT:
        raise BrokenContract(
            f"with a large, clean wave it gets {n_right} of {len(fixture.first)} right"
        )


_CHECKS: dict[str, tuple[Callable[[_Fixture], None], str]] = {
    "probabilities": (
        _probabilities,
        "decode must return one finite number for each column of flashes.lit. They must add up to "
        "1; subtract the largest log likelihood before taking exponentials.",
    ),
    "same seed, same result": (
        _same_seed,
        "Take a parameter named `seed`, and make the random generator from it in fit.",
    ),
    "input left unchanged": (_input_unchanged, "Work on copies of the flashes' arrays."),
    "refitting": (_refit, "Make all state, and the random generator, anew in fit."),
    "without calibration": (
        _without_calibration,
        "fit may get an empty list. Raise p300bench.Skip with the reason if that is too little.",
    ),
    "flat channels": (
        _flat_channels,
        "A dead electrode gives zeros. Add a small number to each variance before dividing.",
    ),
    "missing flashes": (
        _missing_flashes,
        "A round may be short, or lack a code. Read flashes.lit, and assume no order or number.",
    ),
    "above chance": (
        _above_chance,
        "Add up the evidence of a selection's rounds, and clear it in finish. See that the "
        "recipe's window includes 0.27 to 0.53 s.",
    ),
}
_MAY_DECLINE = (_without_calibration, _flat_channels)


def decoder_verdicts(build: Callable[[], Any], seed: int, guesses: bool) -> Iterator[CheckResult]:
    fixture, obstacle = _Fixture(build, seed), ""
    for name, (check, advice) in _CHECKS.items():
        if obstacle or (guesses and check is _above_chance):
            yield CheckResult(name, "skipped", obstacle or "excused: it is meant to guess")
            continue
        verdict = verdict_of(name, partial(check, fixture), advice, check in _MAY_DECLINE)
        if verdict.status == "failed" and check is _probabilities:
            obstacle = f"mend '{name}' first"
        yield verdict
