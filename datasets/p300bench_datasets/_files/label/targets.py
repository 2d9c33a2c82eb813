"""Decide which markers are targets and which are non-targets."""

import shlex
from collections.abc import Collection
from dataclasses import dataclass

from p300bench import InputError
from p300bench_datasets._files.label.class_words import ClassWords, akin, by_words
from p300bench_datasets._files.label.marker_names import (
    as_value,
    matching,
    may_be_stimulus,
    number_of,
    says_more,
    without_value,
)
from p300bench_datasets._files.messages import NoTrials, counted, listed
from p300bench_datasets._files.options import ReadOptions

_MOST_NAMED = 8


@dataclass(frozen=True)
class Classes:
    target: list[str]
    nontarget: list[str]
    distractor: list[str]


class TargetUnknown(InputError):
    """The user has yet to say which marker is the target."""


def choose(
    counts: dict[str, int], reading: ReadOptions, epoched: bool, notes: list[str]
) -> Classes:
    if not counts:
        raise NoTrials(
            "it has no markers. They may be annotations, a trigger channel, a channel or column "
            "that you name with --markers, or a table NAME_events.tsv beside the file, with the "
            "columns onset and value."
        )
    said = [_split(s, counts) for s in (reading.target, reading.nontarget, reading.distractor)]
    said = _types_or_values(said, counts, notes)
    target, nontarget, distractor = (_resolved(texts, said, counts, notes) for texts in said)
    own = by_words(counts) or _by_numbers(counts, epoched)
    if not reading.target:
        if own is None or not own.certain:
            raise _advice(counts, own)
        target = own.target
    if not reading.nontarget and own and target and set(target) <= set(own.target):
        nontarget, sure = [name for name in own.nontarget if name not in distractor], own.certain
    elif not reading.nontarget:
        nontarget, sure = [name for name in _like(target, counts) if name not in distractor], False
    else:
        sure = True
    if not sure and target and len(set(map(without_value, nontarget))) > 1:
        notes.append(
            f"taken as non-targets: {with_counts(nontarget, counts)}; "
            "choose among them with --nontarget"
        )
    if both := set(target) & set(nontarget):
        raise InputError(f"{listed(sorted(both))} would be both target and non-target")
    note_unscored(counts, {*target, *nontarget}, notes)
    return Classes(target, nontarget, distractor)


def note_unscored(counts: dict[str, int], scored: Collection[str], notes: list[str]) -> None:
    if others := [name for name in counts if name not in scored]:
        n_more = sum(counts[name] for name in others[_MOST_NAMED:])
        more = f" and {counted(n_more, 'other marker')}" if n_more else ""
        notes.append(f"not scored: {with_counts(others[:_MOST_NAMED], counts)}{more}")


def with_counts(names: list[str], counts: dict[str, int]) -> str:
    return listed((f"{name!r} ({counts[name]})" for name in names), 30)


def found(counts: dict[str, int]) -> str:
    return f"Markers found, with their counts: {with_counts(list(counts), counts)}."


def _split(spoken: tuple[str, ...], counts: dict[str, int]) -> list[str]:
    """At commas, unless a marker has them in its name."""
    return [p.strip() for s in spoken for p in ([s] if matching(s, counts) else s.split(","))]


def _types_or_values(
    said: list[list[str]], counts: dict[str, int], notes: list[str]
) -> list[list[str]]:
    """Numbers mean BIDS's trial_type, unless only as values they give each class a marker."""

    def valued(text: str) -> str:
        number = None if "/" in text else number_of(text)
        return (
            text if number is None or not matching(as_value(number), counts) else as_value(number)
        )

    def complete(classes: list[list[str]]) -> bool:
        return all(any(matching(text, counts) for text in texts) for texts in classes if texts)

    values = [list(map(valued, texts)) for texts in said]
    if values == said or not complete(values):
        return said
    changed = next(text for texts in said for text in texts if valued(text) != text)
    if complete(said):
        notes.append(
            f"numbers are matched with the events' trial_type; for a value, write {valued(changed)}"
        )
        return said
    notes.append("numbers are matched with the events' value, since their trial_type lacks one")
    return values


def _resolved(
    texts: list[str], said: list[list[str]], counts: dict[str, int], notes: list[str]
) -> list[str]:
    """A marker that two classes match belongs to the one that names it more fully."""
    names: list[str] = []
    for text in texts:
        if not (matches := matching(text, counts)):
            notes.append(f"there is no marker {text!r}")
        elif len(set(map(without_value, matches))) > 1 and number_of(text) is not None:
            notes.append(f"{text!r} stands for {with_counts(matches, counts)}")
        fuller = [other for others in said for other in others if says_more(other, text)]
        taken = {name for other in fuller for name in matching(other, counts)}
        names += [name for name in matches if name not in taken]
    return list(dict.fromkeys(names))


def _by_numbers(counts: dict[str, int], epoched: bool) -> ClassWords | None:
    """The labels +1 and -1; in epochs also 1 and 0."""
    numbers = {number_of(name) for name in counts}
    if numbers != {1, -1} and not (epoched and numbers == {1, 0}):
        return None
    stimuli = list(filter(may_be_stimulus, counts))
    target = [name for name in stimuli if number_of(name) == 1]
    nontarget = [name for name in stimuli if name not in target]
    return ClassWords(target, nontarget) if target and nontarget else None


def _like(target: list[str], counts: dict[str, int]) -> list[str]:
    """The other markers that may be stimuli: numbers beside a number, and words beside a word."""
    kinds = {number_of(name) is None for name in target}
    others = [n for n in counts if n not in target and may_be_stimulus(n) and not akin(target, n)]
    return [name for name in others if (number_of(name) is None) in kinds] or others


def _advice(counts: dict[str, int], own: ClassWords | None) -> InputError:
    if len(counts) == 1:
        return NoTrials(f"it has one class only; expected two or more markers. {found(counts)}")
    if own:
        guess, target, nontarget = "all of these are stimuli", own.target, own.nontarget
    else:
        guess = "the most frequent is the non-target and the next is the target"
        ranked = sorted(counts, key=lambda name: not may_be_stimulus(name))
        target, nontarget = ranked[1:2], ranked[:1]
    flags = [_flag("target", name, counts) for name in target]
    flags += [_flag("nontarget", name, counts) for name in nontarget]
    return TargetUnknown(
        f"say which marker is the target. {found(counts)} If {guess}, add: {' '.join(flags)}"
    )


def _flag(option: str, name: str, counts: dict[str, int]) -> str:
    """With the shortest way of saying this marker and no other."""
    bare = without_value(name)
    ways = [str(number_of(name)), name.rpartition("/")[2], bare]
    if any(says_more(bare, other) for other in counts):
        ways = []  # only its whole name tells it from the shorter one
    way = next((w for w in ways if set(map(without_value, matching(w, counts))) == {bare}), name)
    return f"--{option}{'=' if way.startswith('-') else ' '}{shlex.quote(way)}"
