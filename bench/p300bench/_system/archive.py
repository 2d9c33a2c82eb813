"""A JSON header and plain arrays in one NPZ file. Nothing in it is ever unpickled."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from p300bench._model.errors import InputError
from p300bench._model.recording import COLUMNS, Events


class Damaged(InputError):
    """A file that we wrote cannot be read back."""

    def __init__(self, path: Path, error: Exception) -> None:
        super().__init__(f"{path} is missing or damaged ({type(error).__name__}: {error})")


def pack(
    file: BinaryIO, header: Mapping[str, Any], arrays: Mapping[str, Any], *, compress: bool
) -> None:
    text = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
    present = {name: array for name, array in arrays.items() if array is not None}
    (np.savez_compressed if compress else np.savez)(file, header=text, **present)


def unpack(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header and the arrays. The zip format's CRC finds damage."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
        return dict(json.loads(arrays.pop("header").tobytes())), arrays
    except Exception as error:  # zipfile, zlib and NumPy raise a dozen kinds between them
        raise Damaged(path, error) from None


def pack_events(events: Events) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header's entry and the arrays of a trial table."""
    arrays = {name: getattr(events, name) for name in COLUMNS}
    arrays |= {f"condition_{i}": column for i, column in enumerate(events.conditions.values())}
    grid = events.grid and [int(size) for size in events.grid]
    present = [name for name, array in arrays.items() if array is not None]
    entry = {"grid": grid, "conditions": list(events.conditions), "arrays": present}
    return entry | ({"symbols": events.symbols} if events.symbols else {}), arrays


def unpack_events(entry: Mapping[str, Any], arrays: Mapping[str, Any]) -> Events:
    return Events(
        **{name: arrays[name] for name in COLUMNS if name in entry["arrays"]},
        grid=entry["grid"] and tuple(entry["grid"]),
        symbols=entry.get("symbols"),
        conditions={name: arrays[f"condition_{i}"] for i, name in enumerate(entry["conditions"])},
    )
