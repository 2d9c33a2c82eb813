"""Hold a detector against one of another name."""

from collections.abc import Mapping, Sequence

from p300bench._model.errors import InputError
from p300bench._report.gate.pairing import Side

Matches = str | Sequence[str] | Mapping[str, str]


def read_matches(given: Matches, base: Side, new: Side) -> dict[str, str]:
    """The baseline's name for each matched detector of the new run."""
    olds, news = _detectors(base), _detectors(new)
    if isinstance(given, Mapping):
        pairs = [_known(f"{a}={b}", [(a, b)], olds, news) for a, b in given.items()]
    else:
        texts = [given] if isinstance(given, str) else given
        pairs = [_known(text, _splits(str(text)), olds, news) for text in texts]
    old_of: dict[str, str] = {}
    for old, name in pairs:
        if old_of.setdefault(name, old) != old:
            raise InputError(
                f"{name} is matched with both {old_of[name]} and {old}, and can be held against "
                "only one. Compare twice, with one match each time."
            )
    return old_of


def matched_baseline(base: Side, new: Side, old_of: Mapping[str, str]) -> Side:
    """The baseline under the new names. An old name stays only if the new run has it too."""
    replaced = {*old_of, *(set(old_of.values()) - set(_detectors(new)))}
    kept = {name: outcome for name, outcome in base.items() if name.detector not in replaced}
    return kept | {
        name._replace(detector=detector): outcome
        for detector, old in old_of.items()
        for name, outcome in base.items()
        if name.detector == old
    }


def _detectors(side: Side) -> list[str]:
    return list(dict.fromkeys(name.detector for name in side))


def _splits(text: str) -> list[tuple[str, str]]:
    """Names hold `=` themselves, so any of them may be the one between the two."""
    return [(text[:i].strip(), text[i + 1 :].strip()) for i, c in enumerate(text) if c == "="]


def _known(
    text: str, splits: list[tuple[str, str]], olds: list[str], news: list[str]
) -> tuple[str, str]:
    found = [(old, new) for old, new in splits if old in olds and new in news]
    if len(found) > 1:
        readings = ", or as ".join(f"{old} against {new}" for old, new in found)
        raise InputError(
            f"the match {text!r} can be read as {readings}. "
            "In Python, `match={OLD: NEW}` says which."
        )
    if not found:
        problems = [f"the new run has no {new!r}" for old, new in splits if old in olds]
        problems += [f"the baseline has no {old!r}" for old, new in splits if new in news]
        problem = problems[-1] if problems else "it does not name two detectors"
        raise InputError(
            f"cannot match {text!r}: {problem}. Write OLD=NEW, where OLD is one of the baseline's "
            f"detectors ({'; '.join(olds)}) and NEW one of the new run's ({'; '.join(news)})."
        )
    return found[0]
