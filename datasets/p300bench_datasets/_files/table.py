"""Read a table of delimited text: find its delimiter, its header and its decimal mark."""

import csv
import io
import re
import warnings
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.names import microvolts_in
from p300bench_datasets._files.quotes import first_unclosed, join_broken_cells
from p300bench_datasets._files.signal import Array, check_size
from p300bench_datasets._files.text import MISSING, decimal_mark, is_number, read_text, to_number

_HEAD_LINES = 400
# Not a column called #, nor a spreadsheet's #DIV/0! or #N/A.
COMMENT = re.compile(r'\s*"?(#(?!n/a|nv|[a-z/0]+[!?]|[,;\t])|%|//)\s*', re.I)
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
        turned: The file has a line for each of these columns.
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
    turned: bool = False

    def name(self, column: int) -> str:
        return self.header[column] or f"{'row' if self.turned else 'column'} {column + 1}"

    def find(self, name: str) -> int | None:
        """The column of this name, in any letter case and spacing."""
        *names, key = (re.sub("[ _]", "", label).casefold() for label in (*self.header, name))
        return names.index(key) if key in names else None

    def place(self, row: int) -> str:
        """Where to look for a row in the file."""
        return f"{'column' if self.turned else 'line'} {self.line_numbers[row]}"

    def numbers(self, column: int) -> Array:
        values = self.cells[column]
        if values.dtype.kind in "iuf":
            return values.to_numpy(float)
        index, words = pd.factorize(self.words(column))
        numbers = [to_number(word, self.decimal) for word in words]
        if None in numbers:
            row = int(np.argmax(index == numbers.index(None)))
            raise InputError(
                f"{self.place(row)} has {words[index[row]][:40]!r} in the "
                f"{'row' if self.turned else 'column'} {self.header[column] or column + 1}; "
                f"expected a number like 1{self.decimal}5"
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


def read_table(path: Path) -> Table:
    return parse_table(read_text(path).split("\n"))


def parse_table(text: list[str]) -> Table:
    """`text` has all the lines of a file."""
    text = join_broken_cells(text)
    numbers = [n for n, line in enumerate(text, 1) if not _EMPTY.fullmatch(line)]
    lines = [text[n - 1] for n in numbers]
    sample = [line for line in lines[:_HEAD_LINES] if not COMMENT.match(line)]
    if not sample:
        raise InputError("it starts with nothing but comments" if lines else "it is empty")
    sample = sample[len(sample) // 2 :]
    delimiter = next((d for d in "\t;,|" if sum(d in s for s in sample) > 0.6 * len(sample)), " ")
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    check_size(max(len(split_cells(line, delimiter)) for line in sample[-3:]), len(lines))
    top = _find_top(
        lines[:_HEAD_LINES], [split_cells(line, delimiter) for line in sample], delimiter
    )
    rows, restarts, remarks = _body(lines, top, delimiter)
    body = [lines[row] for row in rows]
    if not body or (len(lines) == 1 and any(map(_is_word, split_cells(lines[0], delimiter)))):
        raise InputError("it has no rows below its header")
    spread = body[:: max(1, len(body) // 200)]
    decimal = decimal_mark(cell for line in spread for cell in split_cells(line, delimiter))
    n_delimiters = np.array([line.count(delimiter) for line in body])
    widest = body[n_delimiters.argmax()]
    width = max(
        len(top.header), len(split_cells(widest, delimiter)), len(split_cells(body[0], delimiter))
    )
    check_size(width, len(body))
    line_numbers = np.array(numbers)[rows]
    return Table(
        header=top.header + [""] * (width - len(top.header)),
        units=top.units + [""] * (width - len(top.units)),
        remarks=[numbers[row] for row in remarks],
        n_named=len(top.header),
        n_delimiters=n_delimiters * (delimiter != " " and '"' not in widest),
        preamble="\n".join(lines[: top.first_row]),
        cells=_parse(body, line_numbers, delimiter, decimal, width),
        decimal=decimal,
        line_numbers=line_numbers,
        restarts=restarts,
    )


@dataclass(frozen=True)
class _Heading:
    header: list[str]
    units: list[str]
    first_row: int


def split_cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        raise InputError("it is not a table of text") from None
    return [cell.strip() for cell in cells]


def _is_word(cell: str) -> bool:
    return cell.casefold() not in MISSING and not is_number(cell)


def _find_top(lines: list[str], sample: list[list[str]], delimiter: str) -> _Heading:
    """The header is the line above the data with the most words over columns of numbers."""
    width = int(np.median([len(row) for row in sample]))
    columns = [[row[c] for row in sample if c < len(row)] for c in range(width)]
    numeric = [c for c in range(width) if sum(map(_is_word, columns[c])) <= 0.2 * len(sample)]
    rows = [split_cells(COMMENT.sub("", s, 1) if COMMENT.match(s) else s, delimiter) for s in lines]
    n_words = [sum(_is_word(row[c]) for c in numeric if c < len(row)) for row in rows]
    for n, row in enumerate(rows):  # a slip among measurements makes no header of them
        if len(row) >= width and sum("." in c and is_number(c) for c in row) > n_words[n]:
            n_words[n] = 0
    is_data = [not n and not COMMENT.match(s) for n, s in zip(n_words, lines, strict=True)]
    first = next((n for n in range(len(rows)) if all(is_data[n : n + 3])), len(rows))
    filled = sum(any(cells) for cells in columns)
    candidates = [
        n
        for n, row in enumerate(rows[:first])
        if n_words[n]
        and not _is_units(row)
        and sum(map(bool, row)) >= max(min(2, width), filled / 2)
        and (not COMMENT.match(lines[n]) or width - 1 <= len(row) <= width + 1)
    ]
    if not candidates:
        counts = [[str(n) for n in range(start, start + width)] for start in (0, 1)]
        counts.append(["", *counts[0][:-1]])  # pandas' names, beside its index
        numbered = first < len(rows) and width > 2 and rows[first] in counts
        return _Heading([], [], first + numbered)
    at = max(candidates, key=lambda n: (n_words[n], n))
    units = rows[at + 1] if at + 1 < len(rows) and _is_units(rows[at + 1]) else []
    return _Heading(rows[at], units, at + 1 + bool(units))


def _is_units(row: list[str]) -> bool:
    filled = [cell.strip("[]()") for cell in row if cell]
    return 2 * sum(bool(microvolts_in(c)) or c in ("s", "ms") for c in filled) >= len(filled) > 0


def _body(
    lines: list[str], top: _Heading, delimiter: str
) -> tuple[list[int], list[int], list[int]]:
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
        elif not COMMENT.match(line):
            (remarks if not alone and remark.fullmatch(line) else rows).append(row)
    return rows, restarts, remarks


def _parse(
    body: list[str], line_numbers: Array, delimiter: str, decimal: str, width: int
) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"), suppress(ValueError, OverflowError):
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
        if len(cells) == len(body):
            return cells
    if (row := first_unclosed(body, delimiter)) is None:
        raise InputError("its rows do not form a table; expected the same cells in every line")
    raise InputError(
        f"line {line_numbers[row]} opens a quotation mark that its cell does not close; "
        "close or remove it"
    )
