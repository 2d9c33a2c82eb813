"""The tables that BIDS puts beside a recording. They work beside any other file too."""

import os
import re
from pathlib import Path

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.formats.beside import beside
from p300bench_datasets._files.formats.mne_objects import add_annotations
from p300bench_datasets._files.label.class_words import names_a_class
from p300bench_datasets._files.label.marker_names import BOUNDARY_CODE, as_value, number_of, spelled
from p300bench_datasets._files.messages import about, listed
from p300bench_datasets._files.signal import Signal, marker_table
from p300bench_datasets._files.table import Table, read_table
from p300bench_datasets._files.text import read_text, to_number

_WORDS = ("trial_type", "event_type", "type", "label", "condition")
_CODES = ("value", "marker", "code", "trigger")
_TIMES = ("", "onset", "duration", "sample")
_KINDS = ("events", "channels")
_LEVEL = re.compile(r"eeg|(sub|ses)-.+", re.I)


def sidecars(path: Path) -> dict[str, Path]:
    return {kind: files[0] for kind in _KINDS if (files := _applicable(path, kind))}


def apply_sidecars(path: Path, signal: Signal) -> None:
    for kind in _KINDS:
        if len(files := _applicable(path, kind)) > 1:
            raise InputError(
                f"{listed(file.name for file in files)} in {files[0].parent} apply to it alike, "
                "and BIDS allows one. Remove or rename the others."
            )
        for file in files:
            with about(file.name):
                if kind == "channels":
                    _mark_channels(file, signal)
                elif not signal.epoched:
                    _replace_markers(read_table(file), signal)


def _applicable(path: Path, kind: str) -> list[Path]:
    """Its own table, or else the nearest and most specific one whose entities it has too.

    BIDS does not merge tables: the lowest replaces those above it.
    """
    stem = re.sub(r"(?i)(_split-01)?(_eeg)?(\.fif|\.xdf)?\.\w+$", "", path.name)
    if own := beside(path, f"{stem}_{kind}.tsv"):
        return [own]
    if not stem.casefold().startswith("sub-"):
        return []
    for folder in path.parents:
        named = {
            folder / name: _entities(match[1] or "")
            for name in sorted(os.listdir(folder))
            if (match := re.fullmatch(rf"(?i)(?:(.+)_)?{kind}\.tsv", name))
        }
        if fitting := {file: len(e) for file, e in named.items() if e <= _entities(stem)}:
            return [file for file, n in fitting.items() if n == max(fitting.values())]
        if not _LEVEL.fullmatch(folder.name) or (folder / "dataset_description.json").exists():
            break
    return []


def _entities(stem: str) -> set[str]:
    return {re.sub(r"^run-0+(?=\d)", "run-", part) for part in stem.casefold().split("_") if part}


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
    if any(0 < gap < signal.data.shape[-1] for gap in signal.gaps):
        signal.notes.append("the events' onsets are taken to count the samples, without the gaps")
    add_annotations(signal, list(names[rows]), onset_s[rows] * signal.rate_hz)
    signal.overridden = True
    for column, name in enumerate(header):  # for --markers
        if name not in _TIMES and (cells := np.array(_cells(table, column), object)).any():
            filled = np.isfinite(onset_s) & (cells != "") & (names != "boundary")
            samples = onset_s[filled] * signal.rate_hz
            signal.streams[table.header[column]] = marker_table(cells[filled], samples)


def _cells(table: Table, column: int | None) -> list[str]:
    words = [""] * len(table.cells) if column is None else table.words(column)
    numbers = [to_number(word, table.decimal) if word else None for word in words]
    return [word if n is None else spelled(n) for word, n in zip(words, numbers, strict=True)]


def _name(word: str, code: str) -> str:
    """Both type and value. Where both are numbers, the value is set apart: `value=1/S  2`."""
    if "boundary" in word.lower():
        return word
    if word == BOUNDARY_CODE or code.lower() == "boundary":
        return "boundary"
    if code == BOUNDARY_CODE and not names_a_class(word):
        return "boundary"
    if number_of(word) is None and not re.search(r"/\s*R\s*\d+$", word):
        return "/".join(filter(None, (word, code)))
    if (value := number_of(code)) is None:
        return "/".join(filter(None, (code, word)))
    return word if value == number_of(word) else f"{as_value(value)}/{word}"
