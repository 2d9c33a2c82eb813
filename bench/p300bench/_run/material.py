"""All the trials of one job under one recipe, and how each fold divides them."""

from collections.abc import Sequence
from dataclasses import dataclass

from p300bench._model.arrays import Ints
from p300bench._model.entries import Fold, Protocol
from p300bench._model.errors import Skip
from p300bench._model.recipe import Recipe
from p300bench._model.tracing import note
from p300bench._model.trials import Trials
from p300bench._prepare.cache import Prepared
from p300bench._run.folds import training_trials
from p300bench._run.splits import fair_folds, fit_to_train, trial_span_s
from p300bench._run.supply import LeftOut, Source, Supply


@dataclass(frozen=True, eq=False)
class Material:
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

    def parts(self, sources: Sequence[Source], tested: Ints) -> list[tuple[str, Trials]]:
        """These other sessions' subjects and trials, without copies of the `tested` ones."""
        return [(s.session.subject, fit_to_train(self.others[s], tested)) for s in sources]


def gather(
    supply: Supply, sources: Sequence[Source], recipe: Recipe, protocol: Protocol, seed: int
) -> Material:
    """The first of the sources is tested, and the others train."""
    tested, *others = sources
    own = supply.prepared(tested, recipe)
    for remark in own.notes:
        note(remark)
    span_s = trial_span_s(own.trials, recipe)
    folds = fair_folds(protocol, own.events, own.fingerprints, span_s, seed)
    usable = _usable(supply, others, recipe)
    return Material(recipe, tested.session.subject, own, usable, span_s, folds)


def _usable(supply: Supply, sources: Sequence[Source], recipe: Recipe) -> dict[Source, Prepared]:
    others = {}
    for source in sources:
        try:
            others[source] = supply.prepared(source, recipe)
        except LeftOut:
            continue
        except Skip as skip:
            note(f"does not train on {source.session.subject}/{source.session.name}: {skip}")
    if sources and not others:
        raise Skip("none of the other sessions can be used for training")
    return others
