"""All the trials of one job under one recipe, and how each fold divides them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from p300bench._evaluate.replay import Replay
from p300bench._model.arrays import Ints
from p300bench._model.entries import Fold, Protocol
from p300bench._model.errors import Skip
from p300bench._model.recipe import Recipe
from p300bench._model.tracing import note
from p300bench._model.trials import Trials
from p300bench._prepare.cache import Prepared
from p300bench._prepare.copies import UNIQUE
from p300bench._run.folds import BYTES_TO_TRAIN, REMEDY, training_trials
from p300bench._run.splits import fair_folds, fit_to_train, trial_span_s
from p300bench._run.trial_cache import LeftOut, Source, TrialCache
from p300bench._system.memory import TooLarge, fits


@dataclass(frozen=True, eq=False)
class JobTrials:
    recipe: Recipe
    subject: str
    own: Prepared
    others: dict[Source, Prepared]
    span_s: float
    folds: list[Fold]

    def train_and_test(self, fold: Fold) -> tuple[Trials, Trials]:
        """The test trials are blind."""
        parts = self.parts(list(self.others), self.own.fingerprints[fold.test])
        parts.append((self.subject, self.own.trials.take(fold.train)))
        return training_trials(parts, self.own.trials.take(fold.test))

    def training_key(self, fold: Fold) -> Hashable | None:
        """Equal for two sessions that would train on the same trials. None if its own train."""
        trials, prints = self.own.trials, self.own.fingerprints[self.own.fingerprints != UNIQUE]
        if len(fold.train) or any(
            np.isin(o.fingerprints, prints).any() for o in self.others.values()
        ):
            return None
        form = trials.channels, trials.rate_hz, trials.start_s, trials.data.shape[2]
        sources = tuple((source.session.subject, source.digest) for source in self.others)
        return self.subject, sources, form, trials.microvolts, trials.marks_s is None

    def parts(self, sources: Sequence[Source], tested: Ints) -> list[tuple[str, Trials]]:
        """These other sessions' subjects and trials, without copies of the `tested` ones."""
        return [(s.session.subject, fit_to_train(self.others[s], tested)) for s in sources]


def gather(
    trial_cache: TrialCache,
    sources: Sequence[Source],
    recipe: Recipe,
    protocol: Protocol,
    seed: int,
) -> JobTrials:
    """The first of the sources is tested, and the others train."""
    tested, *others = sources
    prepared = partial(trial_cache.prepared, recipe=recipe, causal=isinstance(protocol, Replay))
    own = prepared(tested)
    for remark in own.notes:
        note(remark)
    span_s = trial_span_s(own.trials, recipe)
    folds = fair_folds(protocol, own.events, own.fingerprints, span_s, seed)
    usable = _usable(prepared, others)
    return JobTrials(recipe, tested.session.subject, own, usable, span_s, folds)


def _usable(
    prepared: Callable[[Source], Prepared], sources: Sequence[Source]
) -> dict[Source, Prepared]:
    others: dict[Source, Prepared] = {}
    for source in sources:
        try:
            others[source] = prepared(source)
        except LeftOut:
            continue
        except Skip as skip:
            note(f"does not train on {source.session.subject}/{source.session.name}: {skip}")
        _require_room(others, len(sources))
    if sources and not others:
        raise Skip("none of the other sessions can be used for training")
    return others


def _require_room(loaded: dict[Source, Prepared], n_sessions: int) -> None:
    """Stop loading as soon as those so far could not be joined."""
    n_values = sum(session.trials.data.size for session in loaded.values())
    if not fits(BYTES_TO_TRAIN * n_values):
        n_bytes = (BYTES_TO_TRAIN + 4) * n_values * n_sessions / len(loaded)
        raise TooLarge(n_bytes, f"training on {n_sessions} sessions", REMEDY)
