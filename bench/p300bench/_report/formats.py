"""Tables as CSV and Markdown. Whatever a cell holds stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, zip_longest
from typing import Any, NamedTuple

from p300bench._system.terminal import printable

FORMULA_STARTS = "=+-@"
# An id such as -01 or -A can call no function and start no program.
_DASHED_ID = re.compile(r"-[\w .-]*")
# Markup, and what GitHub would turn into a link, a mention or an emoji.
_MARKDOWN = re.compile(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])|:(?=//|\w+:)|(?<=www)\.")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "@": "@&#8203;"})


class Number(NamedTuple):
    """A cell that is shown as `text` and sorted by `value`. `mark` points to a table's note."""

    text: str
    value: float
    bold: bool = False
    mark: str = ""

    def __str__(self) -> str:
        return self.text


class Table(NamedTuple):
    """Cells under their columns' names.

    Attributes:
        subheads: A second line for each column's name, if any.
        divider: The index of the first row that is set apart, and the heading above it.
        notes: Sentences below the table, each with the mark that cells point to, or "".
    """

    columns: Sequence[str]
    rows: Sequence[Sequence[str | Number]]
    subheads: Sequence[str] = ()
    divider: tuple[int, str] | None = None
    notes: Sequence[tuple[str, str]] = ()

    def only(self, columns: Sequence[str]) -> "Table":
        """These columns, less those whose every cell is empty."""
        places = [self.columns.index(column) for column in columns]
        return self.at([i for i in places if any(str(row[i]) for row in self.rows)])

    def at(self, kept: Sequence[int]) -> "Table":
        """The columns at these places."""
        return self._replace(
            columns=[self.columns[i] for i in kept],
            rows=[[row[i] for i in kept] for row in self.rows],
            subheads=[self.subheads[i] for i in kept] if self.subheads else (),
        )

    @property
    def numeric(self) -> list[bool]:
        first = self.rows[0] if self.rows else self.columns
        return [isinstance(cell, Number) for cell in first]


def one_line(text: object) -> str:
    return " ".join(printable(text).split())


def as_csv(columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    return csv_lines(chain([columns], rows))


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """None and NaN are empty. Text that a spreadsheet would run gets an apostrophe in front."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    writer.writerows(map(_csv_cell, row) for row in rows)
    return file.getvalue()


def _csv_cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value if value == value else None
    text = value if value.isprintable() else one_line(value)
    runs = text.lstrip().startswith(tuple(FORMULA_STARTS)) and not _DASHED_ID.fullmatch(text)
    return f"'{text}" if runs else text


def markdown_text(text: object) -> str:
    """For use inside a line, after something of our own."""
    return _MARKDOWN.sub(r"\\\g<0>", one_line(text)).translate(_ENTITIES)


def as_markdown(table: Table) -> str:
    rule = ["--:" if numeric else ":--" for numeric in table.numeric]
    head = [
        markdown_text(f"{column} ({subhead})" if subhead else column)
        for column, subhead in zip_longest(table.columns, table.subheads)
    ]
    body = [[_markdown_cell(cell) for cell in row] for row in table.rows]
    if table.divider:
        index, heading = table.divider
        row = [""] * len(head)
        row[table.numeric.index(False)] = f"*{markdown_text(heading)}*"
        body.insert(index, row)
    grid = "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))
    notes = [f"({mark}) {markdown_text(text)}" for mark, text in table.notes if mark]
    notes += [f"Note: {markdown_text(text)}" for mark, text in table.notes if not mark]
    return "\n\n".join([grid, *notes])


def _markdown_cell(cell: str | Number) -> str:
    text = markdown_text(cell)
    if isinstance(cell, str):
        return text
    return (f"**{text}**" if cell.bold else text) + (f" ({cell.mark})" if cell.mark else "")
