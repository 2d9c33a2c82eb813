"""Read a table of delimited text: find its delimiter, its header and its decimal mark."""

import csv
import io
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.messages import library
from p300bench_datasets._files.names import microvolts_in
from p300bench_datasets._files.signal import MAX_CHANNELS, Array, check_size
from p300bench_datasets._files.text import MISSING, decimal_mark, is_number, read_text, to_number

_HEAD_LINES = 400
# Not a column called #, nor a spreadsheet's #DIV/0! or #N/A.
_COMMENT = re.compile(r'\s*"?(#(?!n/a|nv|[a-z/0]+[!?]|[,;\t])|%|//)\s*', re.I)
_EMPTY = re.compile(r'[\s,;|"]*')


@dataclass(eq=False)
class Table:
    """A table's cells, and where they came from.

    Attributes:
        header: A name for each column; "" where it has none.
        units: Likewise, from a row of units below the header.
        preamble: The text above the header.
        remarks: The lines of plain text among the rows, which are ignored.
        n_named: The length of the header as it was written.
        n_delimiters: In each row; 0 where they cannot be counted.
        line_numbers: Each row's line in the file.
        restarts: The rows before which the header came again, as in joined files.
    """

    header: list[str]
    units: list[str]
    preamble: str
    cells: pd.DataFrame
    decimal: str
    remarks: list[int]
    n_named: int
    n_delimiters: Array
    line_numbers: Array
    restarts: list[int]

    def numbers(self, column: int) -> Array:
        values = self.cells[column]
        if values.dtype.kind in "iuf":
            return values.to_numpy(float)
        index, words = pd.factorize(self.words(column))
        numbers = [to_number(word, self.decimal) for word in words]
        if None in numbers:
            row = int(np.argmax(index == numbers.index(None)))
            raise InputError(
                f"line {self.line_numbers[row]} has {words[index[row]][:40]!r} in the column "
                f"{self.header[column] or column + 1}; expected a number like 1{self.decimal}5"
            )
        return np.array(numbers, float)[index]

    def words(self, column: int) -> Array:
        """The cells as text; "" where one is missing."""
        index, values = pd.factorize(self.cells[column])
        words = [str(value).strip() for value in values]
        return np.array([*("" if w.casefold() in MISSING else w for w in words), ""], object)[index]

    def is_numeric(self, column: int) -> bool:
        """Most of its cells are numbers, so that a slip in one of them is an error."""
        values = self.cells[column].dropna()
        some = values.iloc[:: max(1, len(values) // 200)].astype(str).str.strip()
        filled = [cell for cell in some if cell.casefold() not in MISSING]
        return 2 * sum(map(is_number, filled)) >= len(filled)


def read_table(path: Path, most_bytes: int = -1) -> Table:
    text = read_text(path, most_bytes).split("\n")
    if 0 <= most_bytes < path.stat().st_size:
        text.pop()  # it may end within quotation marks
    numbers = [n for n, line in enumerate(text, 1) if not _EMPTY.fullmatch(line)]
    lines = [text[n - 1] for n in numbers]
    sample = [line for line in lines[:_HEAD_LINES] if not _COMMENT.match(line)]
    if not sample:
        raise InputError("it is empty")
    sample = sample[len(sample) // 2 :]
    delimiter = next((d for d in "\t;,|" if sum(d in s for s in sample) > 0.6 * len(sample)), " ")
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    check_size(max(len(_split(line, delimiter)) for line in sample[-3:]), len(lines))
    top = _find_top(lines[:_HEAD_LINES], [_split(line, delimiter) for line in sample], delimiter)
    rows, restarts, remarks = _body(lines, top, delimiter)
    body = [lines[row] for row in rows]
    if not body or (len(lines) == 1 and any(map(_is_word, _split(lines[0], delimiter)))):
        raise InputError("it has no rows below its header")
    spread = body[:: max(1, len(body) // 200)]
    decimal = decimal_mark(cell for line in spread for cell in _split(line, delimiter))
    n_delimiters = np.array([line.count(delimiter) for line in body])
    widest = body[n_delimiters.argmax()]
    width = max(len(top.header), len(_split(widest, delimiter)), len(_split(body[0], delimiter)))
    check_size(width, len(body))
    return Table(
        header=top.header + [""] * (width - len(top.header)),
        units=top.units + [""] * (width - len(top.units)),
        remarks=[numbers[row] for row in remarks],
        n_named=len(top.header),
        n_delimiters=n_delimiters * (delimiter != " " and '"' not in widest),
        preamble="\n".join(lines[: top.first_row]),
        cells=_parse(body, delimiter, decimal, width),
        decimal=decimal,
        line_numbers=np.array(numbers)[rows],
        restarts=restarts,
    )


@dataclass(frozen=True)
class _Top:
    header: list[str]
    units: list[str]
    first_row: int


def _split(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise InputError("it is not a table of text") from None
    return [cell.strip() for cell in cells[: MAX_CHANNELS * 1000]]


def _is_word(cell: str) -> bool:
    return cell.casefold() not in MISSING and not is_number(cell)


def _find_top(lines: list[str], sample: list[list[str]], delimiter: str) -> _Top:
    """The header is the line above the data with the most words over columns of numbers."""
    width = int(np.median([len(row) for row in sample]))
    columns = [[row[c] for row in sample if c < len(row)] for c in range(width)]
    numeric = [c for c in range(width) if sum(map(_is_word, columns[c])) <= 0.2 * len(sample)]
    rows = [_split(_COMMENT.sub("", s, 1) if _COMMENT.match(s) else s, delimiter) for s in lines]
    n_words = [sum(_is_word(row[c]) for c in numeric if c < len(row)) for row in rows]
    is_data = [not n and not _COMMENT.match(s) for n, s in zip(n_words, lines, strict=True)]
    first = next((n for n in range(len(rows)) if all(is_data[n : n + 3])), len(rows))
    filled = sum(any(cells) for cells in columns)
    candidates = [
        n
        for n, row in enumerate(rows[:first])
        if n_words[n]
        and not _is_units(row)
        and sum(map(bool, row)) >= max(min(2, width), filled / 2)
        and (not _COMMENT.match(lines[n]) or width - 1 <= len(row) <= width + 1)
    ]
    if not candidates:
        counts = [[str(n) for n in range(start, start + width)] for start in (0, 1)]
        numbered = first < len(rows) and width > 2 and rows[first] in counts
        return _Top([], [], first + numbered)
    at = max(candidates, key=lambda n: (n_words[n], n))
    units = rows[at + 1] if at + 1 < len(rows) and _is_units(rows[at + 1]) else []
    return _Top(rows[at], units, at + 1 + bool(units))


def _is_units(row: list[str]) -> bool:
    filled = [cell.strip("[]()") for cell in row if cell]
    return 2 * sum(bool(microvolts_in(c)) or c in ("s", "ms") for c in filled) >= len(filled) > 0


def _body(lines: list[str], top: _Top, delimiter: str) -> tuple[list[int], list[int], list[int]]:
    """The lines that are rows, the rows before which the header came again, and the remarks."""
    above = set(lines[: top.first_row])
    remark = re.compile(rf'"?[^\W\d][^{delimiter}]*[{delimiter}\s]*|[-=_*`\s{delimiter}]{{3,}}')
    alone = len(top.header) < 2 and delimiter == " "
    rows: list[int] = []
    restarts, remarks = [], list[int]()
    for row, line in enumerate(lines[top.first_row :], top.first_row):
        if line[0].isdigit():
            rows.append(row)
        elif line in above:
            restarts.append(len(rows))
        elif not _COMMENT.match(line):
            (remarks if not alone and remark.fullmatch(line) else rows).append(row)
    return rows, restarts, remarks


def _parse(body: list[str], delimiter: str, decimal: str, width: int) -> pd.DataFrame:
    with library("a table"):
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        cells = pd.read_csv(
            io.BytesIO("\n".join(body).encode(errors="replace")),
            sep=delimiter,
            decimal=decimal,
            names=range(width),
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
        )
    if len(cells) != len(body):
        raise InputError("a quotation mark is not closed within its line; remove it")
    return cells
