"""Resolve what a user asked for into datasets, detectors and protocols."""

from collections.abc import Iterator, KeysView, Mapping, Sequence, ValuesView
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path
from typing import Any

from p300bench._data.sessions import check_selection, list_sessions, select
from p300bench._evaluate.replay import Replay
from p300bench._model.entries import Dataset, Protocol, Session
from p300bench._model.errors import InputError
from p300bench._plugins.datasets import is_ready, resolve_dataset
from p300bench._plugins.detectors import Variant, resolve_variants
from p300bench._plugins.protocols import resolve_protocols
from p300bench._plugins.recipes import recipe_settings
from p300bench._plugins.registry import installed
from p300bench._plugins.specs import join_settings
from p300bench._plugins.suites import Entry, Suite, read_suite
from p300bench._run.reuse.digest import digest
from p300bench._system.terminal import say

DEFAULT_SUITE = "quick"
DEFAULT_PROTOCOL = "within-session"


@dataclass(frozen=True)
class ChosenDataset:
    """One dataset of a run.

    Attributes:
        required: The user named it, so it is an error if none of it is at hand.
        n_subjects: Of the whole dataset, chosen or not.
        entry: What it was resolved from.
    """

    dataset: Dataset
    sessions: list[Session]
    protocols: list[Protocol]
    required: bool
    n_subjects: int
    entry: Entry


@dataclass(frozen=True)
class Request:
    """`entries` has what each detector was resolved from."""

    parts: list[ChosenDataset]
    detectors: list[Variant]
    entries: dict[str, Entry]
    seed: int


def as_list(given: Any) -> list[Any]:
    """One thing or several. A pipeline and an array are one thing, though they can be indexed."""
    if given is None:
        return []
    if isinstance(given, set | frozenset):
        return sorted(given, key=str)
    several = isinstance(given, list | tuple | range | Iterator | KeysView | ValuesView)
    return list(given) if several or getattr(given, "ndim", None) == 1 else [given]


def as_names(given: Any) -> list[str]:
    """Names from a list, from text with commas, or from both."""
    names = (name.strip() for item in as_list(given) for name in str(item).split(","))
    return [name for name in names if name]


def resolve(
    *,
    suite: str | Path | None,
    datasets: Any,
    detectors: Any,
    protocols: Any,
    subjects: Any,
    sessions: Any,
    seed: int | None,
    recipe: Any,
    reading: Mapping[str, Any],
    base: Suite | None = None,
) -> Request:
    """What is given replaces the choice of that kind in the suite, or else in `base`."""
    named = [
        Entry(source, {} if is_ready(source) else dict(reading)) for source in as_list(datasets)
    ]
    if reading and all(is_ready(entry.source) for entry in named):
        raise InputError(
            f"{', '.join(reading)} can only be given with a recording of your own (--dataset PATH)."
            " Set a named dataset's parameters as NAME:key=value."
        )
    if base is None:
        base = Suite() if named and suite is None else read_suite(suite or DEFAULT_SUITE)
    protocols = as_list(protocols)
    subjects = as_names(subjects)
    parts = [
        _part(entry, protocols or entry.protocols or base.protocols, bool(named), subjects)
        for entry in named or base.datasets
    ]
    if not parts:
        raise InputError(f"the suite {suite} names no dataset; add one, or give --dataset")
    seed = base.seed if seed is None else seed
    if not isinstance(seed, Integral) or not 0 <= seed < 2**32:
        raise InputError(f"the seed must be a whole number between 0 and {2**32 - 1}, not {seed}")
    parts = _narrowed(_distinct(parts), subjects, as_names(sessions))
    replays = any(isinstance(protocol, Replay) for part in parts for protocol in part.protocols)
    found = _variants(detectors, base, recipe_settings([base.recipe, recipe]), replays)
    if not replays and (decoders := [variant.name for variant, _ in found if variant.decodes]):
        unplanned = f"{', '.join(decoders)}: a decoder runs only under --protocol replay"
        if not (found := [(variant, entry) for variant, entry in found if not variant.decodes]):
            raise InputError(unplanned)
        say(unplanned)
    entries = {variant.name: entry for variant, entry in found}
    return Request(parts, [variant for variant, _ in found], entries, int(seed))


def _part(
    entry: Entry, protocols: Sequence[Any], required: bool, subjects: list[str]
) -> ChosenDataset:
    dataset = resolve_dataset(entry.source, entry.options)
    sessions = list_sessions(dataset, subjects or entry.subjects)
    if not sessions:
        raise InputError(f"{dataset.name} has no sessions")
    check_selection(sessions, entry.subjects, entry.sessions)
    resolved = {
        p.name: p for one in protocols or [DEFAULT_PROTOCOL] for p in resolve_protocols(one)
    }
    return ChosenDataset(
        replace(dataset, name=entry.label or dataset.name),
        select(sessions, entry.subjects, entry.sessions),
        list(resolved.values()),
        required,
        dataset.n_subjects or len({session.subject for session in sessions}),
        entry,
    )


def _distinct(parts: list[ChosenDataset]) -> list[ChosenDataset]:
    """Number the datasets that share a name, as two folders called `data` would."""
    named: dict[str, ChosenDataset] = {}
    for part in parts:
        name, count = part.dataset.name, 1
        while name in named and _contents(named[name]) != _contents(part):
            count += 1
            name = f"{part.dataset.name} ({count})"
        named.setdefault(name, replace(part, dataset=replace(part.dataset, name=name)))
    return list(named.values())


def _contents(part: ChosenDataset) -> str:
    return digest([part.sessions, [protocol.name for protocol in part.protocols]])


def _narrowed(
    parts: list[ChosenDataset], subjects: list[str], sessions: list[str]
) -> list[ChosenDataset]:
    check_selection([session for part in parts for session in part.sessions], subjects, sessions)
    parts = [replace(part, sessions=select(part.sessions, subjects, sessions)) for part in parts]
    if not any(part.sessions for part in parts):
        raise InputError("none of the chosen subjects has one of the chosen sessions")
    return [part for part in parts if part.sessions]


def resolve_detectors(given: Any) -> list[Variant]:
    return [variant for variant, _ in _variants(given, Suite(), {}, False)]


def _variants(
    given: Any, suite: Suite, recipe: Mapping[str, Any], replays: bool
) -> list[tuple[Variant, Entry]]:
    if isinstance(given, Mapping):
        entries = [Entry(source, label=str(label)) for label, source in given.items()]
    else:
        entries = [Entry(source) for source in as_list(given)]
    everything = [*installed().all("detector"), *(installed().all("decoder") if replays else ())]
    entries = entries or [*suite.detectors] or [Entry(name) for name in everything]
    found: dict[str, tuple[Variant, Entry]] = {}
    for entry in entries:
        settings = {**recipe_settings(entry.recipe), **recipe}
        whole = replace(entry, recipe=join_settings(settings))
        for variant in resolve_variants(entry.source, entry.options, entry.label, settings):
            first = found.setdefault(variant.name, (variant, whole))[0]
            if (first.method, first.parameters) != (variant.method, variant.parameters):
                raise InputError(
                    f"two detectors are both called {variant.name}. Rename one, give it a `label` "
                    "in a suite file, or in Python pass a dict of names and detectors."
                )
            if variant.family and not first.family:
                found[variant.name] = variant, whole
    return list(found.values())
