"""Pieces of errors and warnings.

The core lists and suggests names too, but a plugin may import only its public API.
"""

import difflib
import io
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

from p300bench import InputError


class NoTrials(InputError):
    """The markers give no two classes. Among other sessions, this one is just left out."""


def listed(items: Iterable[Any], most: int = 12) -> str:
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more if texts else "none"


def counted(n: int, noun: str) -> str:
    return f"{n} {noun}{'' if n == 1 else 's'}"


def unknown(kind: str, name: Any, known: Iterable[str]) -> InputError:
    names = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(str(name).casefold(), names, n=1)
    hint = f"Did you mean {names[near[0]]}?" if near else f"Known: {listed(names.values(), 40)}."
    return InputError(f"unknown {kind} {name!r}. {hint}")


@contextmanager
def about(source: Any) -> Iterator[None]:
    """Put the source's name before any error of this block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source}: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {error.filename or source}: {error.strerror}") from None
    except MemoryError:
        raise InputError(f"{source}: it does not fit into memory; split it") from None


@contextmanager
def library(kind: str) -> Iterator[list[warnings.WarningMessage]]:
    """Keep another library's reader quiet. On a damaged file, it may raise anything."""
    with warnings.catch_warnings(record=True) as caught, redirect_stdout(io.StringIO()):
        warnings.simplefilter("always")
        try:
            yield caught
        except (InputError, MemoryError, PermissionError):
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"[:200]
            raise InputError(f"it is damaged, cut short, or not {kind} ({cause})") from None
