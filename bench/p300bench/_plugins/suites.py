"""Suite files: which datasets, detectors and protocols a run takes."""

import codecs
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from p300bench._model.errors import InputError
from p300bench._plugins.registry import installed
from p300bench._plugins.specs import as_number
from p300bench._system.names import unknown

_KEYS = ("summary", "datasets", "detectors", "protocols", "seed", "recipe")
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_PLAIN = str.maketrans("\r\xa0\u202f\u2212", "\n  -", "\ufeff\u200b\x00\x1a")


@dataclass(frozen=True)
class Entry:
    """One dataset or detector of a run, not yet resolved."""

    source: Any
    options: dict[str, Any] = field(default_factory=dict)
    label: str | None = None
    protocols: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    sessions: tuple[str, ...] = ()
    recipe: str = ""  # of the run that a recalled detector comes from


@dataclass(frozen=True)
class Suite:
    summary: str = ""
    datasets: tuple[Entry, ...] = ()
    detectors: tuple[Entry, ...] = ()
    protocols: tuple[str, ...] = ()
    seed: int = 0
    recipe: Any = None


def read_suite(given: str | Path) -> Suite:
    """A registered suite by its name, or a file."""
    known = installed().all("suite")
    path = known.get(str(given), Path(given))
    if not path.is_file():
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"the suite file {path} does not exist")
        raise unknown("suite", str(given), known)
    try:
        table = tomllib.loads(_decode(path.read_bytes()))
        for key in table.keys() - _KEYS:
            raise unknown("key", key, _KEYS)
        if type(seed := as_number(table.get("seed", 0))) is not int:
            raise InputError(f"seed must be a whole number, not {seed!r}")
        return Suite(
            str(table.get("summary", "")),
            tuple(_entry(item, path.parent, "dataset") for item in _list(table, "datasets")),
            tuple(_entry(item, path.parent, "detector") for item in _list(table, "detectors")),
            _names(table, "protocols"),
            seed,
            table.get("recipe"),
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the suite {path}: {error}") from None


def _decode(content: bytes) -> str:
    """TOML is UTF-8, but editors also write UTF-16, Windows-1252 and no-break spaces."""
    text = content.decode(_encoding(content), errors="surrogateescape").translate(_WINDOWS_1252)
    return text.replace("\r\n", "\n").translate(_PLAIN)


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    halves = {"utf-16-le": content[1::2], "utf-16-be": content[::2]}
    return next((name for name, h in halves.items() if h.count(0) > 0.8 * len(h)), "utf-8")


def _list(table: dict[str, Any], key: str) -> list[Any]:
    value = table.get(key, [])
    return value if isinstance(value, list) else [value]


def _names(table: dict[str, Any], key: str) -> tuple[str, ...]:
    return tuple(str(name).strip() for name in _list(table, key))


def _entry(item: Any, folder: Path, kind: str) -> Entry:
    table = dict(item) if isinstance(item, dict) else {"name": item}
    name = table.pop("name", None)
    if not isinstance(name, str):
        raise InputError(f"each {kind} must be a name, or a table with a `name`; found {item!r}")
    head = name.partition(":")[0].strip()
    if head not in installed().all(kind) and (folder / head).exists():
        name = str(folder.absolute() / name.strip())
    label = str(table.pop("label")) if "label" in table else None
    if kind == "detector":
        return Entry(name, table, label)
    lists: dict[str, Any] = {
        key: _names(table, key) for key in ("protocols", "subjects", "sessions")
    }
    options = {key: value for key, value in table.items() if key not in lists}
    return Entry(name, options, label, **lists)
