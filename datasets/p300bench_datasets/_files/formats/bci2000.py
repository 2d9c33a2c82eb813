"""BCI2000's .dat files. A marker is `Target/CODE` or `NonTarget/CODE`; in free spelling, `CODE`."""

from pathlib import Path

import numpy as np

from p300bench import InputError
from p300bench_datasets._bci2000 import read_bci2000
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal, check_size, marker_table


def read(path: Path, reading: ReadOptions) -> Signal:
    try:
        run = read_bci2000(path)
        onsets = run.onsets()
        codes, attended = (run.state(name)[onsets] for name in ("StimulusCode", "StimulusType"))
        events = run.events() if attended.any() else None
    except InputError as error:
        raise InputError(str(error).replace(f"{path}: ", "").replace(str(path), "it")) from None
    check_size(*run.data.shape)
    if events is None:
        character = run.characters(onsets)
        markers = marker_table(codes, onsets)
        markers = markers if character is None else markers.assign(character=character)
    else:
        names = np.char.add(np.where(attended, "Target/", "NonTarget/"), codes.astype(str))
        known = {"code": events.code, "character": events.character}
        markers = marker_table(names, onsets, **{k: v for k, v in known.items() if v is not None})
    numbered = all(name.isdigit() for name in run.channels)
    return Signal(
        run.data,
        run.rate_hz,
        [] if numbered else list(run.channels),
        markers,
        units=["uV"] * len(run.channels),
        grid=run.grid,
        symbols=run.symbols if events is None else events.symbols,
        notes=list(run.warnings),
    )
