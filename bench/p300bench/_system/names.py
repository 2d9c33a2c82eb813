"""Count and list names in a message, and suggest the one that a user may have meant."""

import difflib
from collections.abc import Iterable

from p300bench._model.errors import InputError

_MOST_KNOWN = 40


def counted(n: int, noun: str) -> str:
    return f"{n} {noun}" if n == 1 else f"{n} {noun}s"


def listed(names: Iterable[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c and 5 more"."""
    items = list(names)
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def did_you_mean(name: str, known: Iterable[str], most: int = 1, likeness: float = 0.6) -> str:
    """A sentence that offers the `most` nearest names, or nothing if none is near."""
    names = {candidate.casefold(): candidate for candidate in known}
    wanted = name.casefold()
    near = difflib.get_close_matches(wanted, names, most, likeness)
    if most > 1:  # then there is room for those that contain it, too
        near += [other for other in names if wanted and wanted in other and other not in near][:5]
    return f"Did you mean {' or '.join(names[n] for n in near)}?" if near else ""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error that offers the nearest known names, or all of them if none is near."""
    known = list(known)
    hint = did_you_mean(name, known, most=3)
    hint = hint or f"Known: {listed(known, _MOST_KNOWN) or 'none'}."
    return InputError(f"unknown {kind} {name!r}. {hint}")
