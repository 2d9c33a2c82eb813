"""BrainFlow's tables, which have no header. Their width and their pace tell the board."""

from dataclasses import dataclass

import numpy as np

from p300bench_datasets._files.clean.clock import usual_step
from p300bench_datasets._files.table import Table


@dataclass(frozen=True)
class _Board:
    """`columns` are those before the time and the marker. EEG stands for an electrode."""

    name: str
    rate_hz: float
    columns: tuple[str, ...]
    electrodes: str = ""  # only where the headset fixes them


def _some(**counts: int) -> tuple[str, ...]:
    return tuple(
        kind if kind == "EEG" or count == 1 else f"{kind} {n + 1}"
        for kind, count in counts.items()
        for n in range(count)
    )


_CYTON = _some(Package=1, EEG=8, Accel=3, Other=7, Analog=3)
_DAISY = _some(Package=1, EEG=16, Accel=3, Other=7, Analog=3)
_MUSE = "TP9 AF7 AF8 TP10"
# As in BrainFlow's src/board_controller/brainflow_boards.cpp.
_BOARDS = (
    _Board("Cyton", 250, _CYTON),
    _Board("Cyton with WiFi", 1000, _CYTON),
    _Board("Cyton with Daisy", 125, _DAISY),
    _Board("Cyton with Daisy and WiFi", 1000, _DAISY),
    _Board("Ganglion", 200, _some(Package=1, EEG=4, Accel=3, Impedance=5)),
    _Board(
        "Ganglion with WiFi", 1600, _some(Package=1, EEG=4, Accel=3, Other=7, Analog=3, Impedance=5)
    ),
    _Board("Muse 2 or S", 256, _some(Package=1, EEG=4, Aux=1), _MUSE),
    _Board("Muse 2016", 256, _some(Package=1, EEG=4), _MUSE),
    _Board("Enophone", 250, _some(Package=1, EEG=4)),
    _Board("Explore or BrainBit with 4 channels", 250, _some(Package=1, EEG=4, Other=1)),
    _Board("Crown", 256, _some(Package=1, EEG=8, Other=1), "CP3 C3 F5 PO3 PO4 F6 C4 CP4"),
    _Board("Notion, Explore or BrainBit", 250, _some(Package=1, EEG=8, Other=1)),
    _Board("FreeEEG32", 512, _some(Package=1, EEG=32)),
    _Board(
        "Unicorn",
        250,
        _some(EEG=8, Accel=3, Gyro=3, Battery=1, Package=1, Validation=1),
        "Fz C3 Cz C4 Pz PO7 Oz PO8",
    ),
    _Board(
        "synthetic board",
        250,
        _some(Package=1, EEG=16, Accel=3, Gyro=3, EDA=1, PPG=2, Temp=1, Impedance=2, Battery=1),
    ),
)
_RATE_TOLERANCE = 0.1  # lost packets slow the pace


def name_columns(table: Table, wanted: tuple[str, ...], notes: list[str]) -> float | None:
    """If the table is a board's, give it a header and return the board's rate."""
    if any(table.header) or not (board := _board(table)):
        return None
    n_eeg = board.columns.count("EEG")
    names = board.electrodes.split() or [f"ch{n + 1}" for n in range(n_eeg)]
    if len(wanted) == n_eeg and not {w.casefold() for w in wanted} & {n.casefold() for n in names}:
        names = list(wanted)
    electrodes, first = iter(names), board.columns.index("EEG") + 1
    header = [next(electrodes) if name == "EEG" else name for name in board.columns]
    table.header[:] = [*header, "Timestamp", "Marker", *table.header][: len(table.header)]
    notes.append(
        f"it has no header, and is taken for BrainFlow's table of a {board.name}: "
        f"EEG in columns {first} to {first + n_eeg - 1}, and times and markers at the end. "
        "If that is wrong, add a header."
    )
    return board.rate_hz


def _board(table: Table) -> _Board | None:
    width = max((c + 1 for c in table.cells if table.cells[c].notna().any()), default=0)
    for time in (width - 2, width - 1):  # early versions have no marker column
        boards = [board for board in _BOARDS if len(board.columns) == time]
        if boards and (step_s := _unix_step_s(table, time)) > 0:
            board = min(boards, key=lambda board: abs(board.rate_hz * step_s - 1))
            fits = abs(board.rate_hz * step_s - 1) < _RATE_TOLERANCE
            return board if fits and _is_whole(table, board.columns.index("Package")) else None
    return None


def _unix_step_s(table: Table, column: int) -> float:
    stamps_s = table.numbers(column) if table.is_numeric(column) else np.empty(0)
    credible = (stamps_s > 1e9) & (stamps_s < 1e10)
    return usual_step(stamps_s[credible]) if credible.sum() > 0.9 * len(stamps_s) else 0.0


def _is_whole(table: Table, column: int) -> bool:
    values = np.nan_to_num(table.numbers(column)) if table.is_numeric(column) else None
    return values is not None and bool((values == np.trunc(values)).all())
