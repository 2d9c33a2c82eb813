"""The tables that BIDS puts beside a recording. They work beside any other file too."""

import re
from pathlib import Path

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.formats.mne_objects import add_annotations
from p300bench_datasets._files.label.marker_names import number_of, spelled
from p300bench_datasets._files.messages import about, listed
from p300bench_datasets._files.signal import Signal
from p300bench_datasets._files.table import Table, read_table
from p300bench_datasets._files.text import read_text, to_number

_WORDS = ("trial_type", "event_type", "type", "label", "condition")
_CODES = ("value", "marker", "code", "trigger")


def sidecars(path: Path) -> dict[str, Path]:
    stem = re.sub(r"(?i)(_split-01)?(_eeg)?(\.fif)?\.\w+$", "", path.name)
    found = {kind: beside(path, f"{stem}_{kind}.tsv") for kind in ("events", "channels")}
    return {kind: file for kind, file in found.items() if file}


def apply_sidecars(path: Path, signal: Signal) -> None:
    for kind, file in sidecars(path).items():
        with about(file.name):
            if kind == "channels":
                _mark_channels(file, signal)
            elif not signal.epoched:
                _replace_markers(read_table(file), signal)


def _mark_channels(path: Path, signal: Signal) -> None:
    lines = [line.split("\t") for line in read_text(path).casefold().split("\n") if line.strip()]
    rows = [dict(zip(map(str.strip, lines[0]), map(str.strip, c), strict=False)) for c in lines[1:]]
    by_name = {row.get("name"): row for row in rows}
    for index, name in enumerate(signal.channels):
        row = by_name.get(name.casefold(), {})
        if row.get("type", "eeg") not in ("eeg", "n/a"):
            signal.not_eeg.add(index)
        if row.get("status") == "bad":
            signal.bad.add(index)


def _replace_markers(table: Table, signal: Signal) -> None:
    header = [re.sub(r"\W+", "_", name.casefold()) for name in table.header]
    word, code = (
        next((header.index(n) for n in ns if n in header), None) for ns in (_WORDS, _CODES)
    )
    if "onset" not in header or (word is None and code is None):
        raise InputError(
            "expected the column onset, in seconds, and trial_type or value; "
            f"found {listed(filter(None, table.header))}"
        )
    onset_s = table.numbers(header.index("onset"))
    words, codes = (_cells(table, column) for column in (word, code))
    names = np.array([_name(*pair) for pair in zip(words, codes, strict=True)], object)
    rows = np.isfinite(onset_s) & (names != "")
    if n_untimed := (~np.isfinite(onset_s)).sum():
        signal.notes.append(f"left out {n_untimed} of the events for having no onset")
    if signal.gaps:
        signal.notes.append("the events' onsets are taken to count the samples, without the gaps")
    add_annotations(signal, list(names[rows]), onset_s[rows] * signal.rate_hz)
    signal.overridden = True


def _cells(table: Table, column: int | None) -> list[str]:
    words = [""] * len(table.cells) if column is None else table.words(column)
    numbers = [to_number(word, table.decimal) if word else None for word in words]
    return [word if n is None else spelled(n) for word, n in zip(words, numbers, strict=True)]


def _name(word: str, code: str) -> str:
    """Where the type is itself a code, as `Stimulus/S  2`, the value is only a serial number."""
    own_code = number_of(word) is not None or re.search(r"/\s*R\s*\d+$", word)
    return word if own_code or "boundary" in word.lower() else "/".join(filter(None, (word, code)))
