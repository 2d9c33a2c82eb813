"""BrainVision's signal as text: a line for each sample, or for each channel."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.signal import Array, check_size
from p300bench_datasets._files.text import read_text


def read_samples(
    path: Path, settings: Mapping[str, str], names: Sequence[str], notes: list[str]
) -> Array:
    """(channels, samples), as stored. `settings` are the header's, with keys in lower case."""
    skip_lines, skip_columns = (_count(settings, key) for key in ("SkipLines", "SkipColumns"))
    numbered = list(enumerate(read_text(path).split("\n"), 1))[skip_lines:]
    lines = {number: line.strip() for number, line in numbered if line.strip()}
    by_channel = settings.get("dataorientation", "").upper() == "VECTORIZED"
    if by_channel and len(lines) != len(names):
        raise InputError(
            f"{path.name} has {len(lines)} lines after its SkipLines={skip_lines}; expected one "
            f"for each of {len(names)} channels"
        )
    comma = "." if settings.get("decimalsymbol") == "," else " "
    rows = {}
    for index, (number, line) in enumerate(lines.items()):
        if by_channel and skip_columns and names[index] and line.startswith(names[index]):
            line = "name" + line.removeprefix(names[index])  # which may hold spaces
        cells = line.replace(",", comma).replace(";", " ").split()[skip_columns:]
        rows[number] = _numbers(cells, f"line {number} of {path.name}")
    width = max(map(len, rows.values()), default=0) if by_channel else len(names)
    if not by_channel and len(rows) > 1 and len(rows[max(rows)]) < width:
        rows.popitem()
        notes.append(f"{path.name} is cut short; its {len(rows):,} whole samples are used")
    for number, row in rows.items():
        if len(row) != width:
            raise InputError(
                f"line {number} of {path.name} has {len(row):,} values, and {width:,} were "
                "expected. The file is cut short, or DecimalSymbol or SkipColumns does not fit it."
            )
    check_size(len(names), width if by_channel else len(rows))
    return np.stack(list(rows.values()), axis=0 if by_channel else 1)


def _count(settings: Mapping[str, str], key: str) -> int:
    text = settings.get(key.lower()) or "0"
    if not (text.isdecimal() and len(text) < 10):
        raise InputError(f"it has {key}={text[:40]}; expected a whole number")
    return int(text)


def _numbers(cells: list[str], place: str) -> Array:
    try:
        with np.errstate(over="ignore"):
            return np.array(cells, np.float32)
    except ValueError as error:
        raise InputError(
            f"{place} holds {str(error).partition(': ')[2][:40]}; expected numbers. Names and "
            "headings need SkipColumns or SkipLines in the header's [ASCII Infos]."
        ) from None
