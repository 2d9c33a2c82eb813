"""Quoted cells that run over several lines."""

import csv
import re
from itertools import pairwise

_MOST_LINES = 50
_PAIR = re.compile(r'"[^"]*"')
_OPENS = re.compile(r'(^|[,;\t|]) *"')
_CLOSES = re.compile(r'[^"]*" *($|[,;\t|])')
_ROW = re.compile(r"[-+\d.:e ]*\d([,;\t|][-+\d.e ]*){3}", re.I)


def join_broken_cells(lines: list[str]) -> list[str]:
    """A line break in a cell becomes a space. Empty lines keep the others at their numbers."""
    odd = [n for n, line in enumerate(lines) if '"' in line and line.count('"') % 2]
    joined = list(lines)
    for first, last in pairwise(odd):
        if last - first < _MOST_LINES and _is_one_cell(joined[first : last + 1]):
            parts = lines[first : last + 1]
            joined[first : last + 1] = [" ".join(filter(None, parts)), *[""] * (last - first)]
    return joined


def _is_one_cell(lines: list[str]) -> bool:
    """Two stray marks must not swallow the rows of numbers between them."""
    return bool(
        _OPENS.search(_PAIR.sub("", lines[0]))
        and _CLOSES.match(lines[-1].replace('""', ""))
        and not any(map(_ROW.match, lines[1:]))
    )


def first_unclosed(lines: list[str], delimiter: str) -> int | None:
    """The first line that ends within a quoted cell."""
    for row, line in enumerate(lines):
        if '"' in line:
            reader = csv.reader([line, ""], delimiter=delimiter, skipinitialspace=True)
            try:
                next(reader)
            except csv.Error:
                return row
            if reader.line_num > 1:
                return row
    return None
