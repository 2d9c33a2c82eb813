"""Text with a line for each channel. It is turned, and then read as any other table."""

from collections import Counter
from itertools import zip_longest

from p300bench import InputError
from p300bench_datasets._files.names import named_as_eeg
from p300bench_datasets._files.signal import check_size
from p300bench_datasets._files.table import COMMENT, Table, parse_table, split_cells

_FEWEST_SAMPLES = 200
_HEAD = 20_000  # characters
_PLAIN = str.maketrans('\t"', "  ")


def delimiter_of(lines: list[str]) -> str | None:
    """None unless the lines are few and long, and none is a header of electrodes."""
    longest = max(lines[:3000], key=len, default="")
    delimiter = next((d for d in "\t;,| " if longest.count(d) >= _FEWEST_SAMPLES), None)
    if delimiter == "," and longest.count(" ") >= _FEWEST_SAMPLES and ", " not in longest:
        delimiter = " "  # with decimal commas
    if delimiter is None or len(split_cells(longest, delimiter)) < 2 * sum(map(bool, lines)):
        return None
    heads = (split_cells(line[:_HEAD], delimiter)[1:20] for line in lines[:20])
    return None if any(sum(map(named_as_eeg, cells)) > 5 for cells in heads) else delimiter


def turned(lines: list[str], delimiter: str) -> Table:
    rows = {
        number: cells
        for number, line in enumerate(lines, 1)
        if not COMMENT.match(line) and any(cells := split_cells(line.strip(" "), delimiter))
    }
    lengths = {n: _length(cells) for n, cells in rows.items()}
    rows = {n: cells for n, cells in rows.items() if lengths[n] > 20}
    if not rows:
        raise InputError("it holds no numbers; expected a row or a column for each channel")
    _check_lengths({n: lengths[n] for n, cells in rows.items() if all(cells[1 : lengths[n]])})
    check_size(len(rows), max(lengths.values()))
    columns = zip_longest(*rows.values(), fillvalue="")
    table = parse_table(["\t".join(cell.translate(_PLAIN) for cell in cells) for cells in columns])
    table.preamble, table.turned = "\n".join(lines[: min(rows) - 1]), True
    return table


def _length(cells: list[str]) -> int:
    return next(n for n in range(len(cells), 0, -1) if cells[n - 1])


def _check_lengths(lengths: dict[int, int]) -> None:
    """A cell too many or too few would shift the rest of its channel in time."""
    for usual, _ in Counter(lengths.values()).most_common(1):
        for number, length in lengths.items():
            if length != usual:
                raise InputError(
                    f"line {number} has {length} cells, and others have {usual}; with a row for "
                    "each channel, expected all rows to be equally long"
                )
