"""Decide which markers are targets and which are non-targets."""

import shlex
from dataclasses import dataclass

from p300bench import InputError
from p300bench_datasets._files.label.marker_names import matching, may_be_stimulus, number_of
from p300bench_datasets._files.messages import NoTrials, listed
from p300bench_datasets._files.options import Reading

_WORDS = (
    ("target", "nontarget"),
    ("target", "notarget"),
    ("target", "standard"),
    ("deviant", "standard"),
    ("oddball", "standard"),
    ("rare", "frequent"),
    ("true", "false"),
)


@dataclass(frozen=True)
class Classes:
    target: list[str]
    nontarget: list[str]
    distractor: list[str]


class TargetUnknown(InputError):
    """The user has yet to say which marker is the target."""


def choose(counts: dict[str, int], reading: Reading, epoched: bool, notes: list[str]) -> Classes:
    if not counts:
        raise NoTrials(
            "it has no markers. They may be annotations, a trigger channel, a column called "
            "Marker, or a table NAME_events.tsv beside the file, with the columns onset and value."
        )
    target, nontarget, distractor = (
        _resolved(spoken, counts, notes)
        for spoken in (reading.target, reading.nontarget, reading.distractor)
    )
    own = _own_labels(counts, epoched)
    if not reading.target:
        if own is None:
            raise _advice(counts)
        target = own[0]
    if not reading.nontarget and own and own[0] == target:
        nontarget = own[1]
        if others := [name for name in _like(target, counts) if name not in nontarget + distractor]:
            notes.append(f"not scored: {with_counts(others, counts)}")
    elif not reading.nontarget:
        nontarget = [name for name in _like(target, counts) if name not in distractor]
        if len(nontarget) > 1 and target:
            notes.append(
                f"taken as non-targets: {with_counts(nontarget, counts)}; "
                "choose among them with --nontarget"
            )
    if both := set(target) & set(nontarget):
        raise InputError(f"{listed(sorted(both))} is given as both target and non-target")
    return Classes(target, nontarget, distractor)


def with_counts(names: list[str], counts: dict[str, int]) -> str:
    return listed((f"{name!r} ({counts[name]})" for name in names), 30)


def found(counts: dict[str, int]) -> str:
    return f"Markers found, with their counts: {with_counts(list(counts), counts)}."


def _resolved(spoken: tuple[str, ...], counts: dict[str, int], notes: list[str]) -> list[str]:
    names: list[str] = []
    for text in spoken:
        for part in [text] if matching(text, counts) else text.split(","):
            matches = matching(part, counts)
            if not matches:
                notes.append(f"there is no marker {part.strip()!r}")
            elif len(matches) > 1 and number_of(part) is not None:
                notes.append(f"{part.strip()!r} stands for {with_counts(matches, counts)}")
            names += matches
    return list(dict.fromkeys(names))


def _own_labels(counts: dict[str, int], epoched: bool) -> tuple[list[str], list[str]] | None:
    """Words that leave no doubt, or the labels +1 and -1; in epochs also 1 and 0."""
    numbers = {number_of(name) for name in counts}
    pairs = [("1", "-1")] if numbers == {1, -1} else []
    pairs += [("1", "0")] if numbers == {1, 0} and epoched else []
    for pair in (*_WORDS, *pairs):
        target, nontarget = (
            [name for name in matching(word, counts) if may_be_stimulus(name)] for word in pair
        )
        if nontarget and (target := [name for name in target if name not in nontarget]):
            return target, nontarget
    return None


def _like(target: list[str], counts: dict[str, int]) -> list[str]:
    """The other markers that may be stimuli: numbers beside a number, and words beside a word."""
    kinds = {number_of(name) is None for name in target}
    others = [name for name in counts if name not in target and may_be_stimulus(name)]
    return [name for name in others if (number_of(name) is None) in kinds] or others


def _advice(counts: dict[str, int]) -> InputError:
    stimuli = [name for name in counts if may_be_stimulus(name)] or list(counts)
    if len(counts) == 1:
        return NoTrials(f"it has one class only; expected two or more markers. {found(counts)}")
    nontarget, target = (_shortest(name, counts) for name in [*stimuli, *counts][:2])
    return TargetUnknown(
        f"say which marker is the target. {found(counts)} If the most frequent is the non-target "
        f"and the next is the target, add: --target {target} --nontarget {nontarget}"
    )


def _shortest(name: str, counts: dict[str, int]) -> str:
    ways = (str(number_of(name)), name.rpartition("/")[2], name)
    return shlex.quote(next((way for way in ways if matching(way, counts) == [name]), name))
