"""Prepared trials on disk, so that each recipe is applied to a recording once."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from p300bench._model.arrays import Ints
from p300bench._model.recording import Events
from p300bench._model.results import Timing
from p300bench._model.trials import CompactTrials
from p300bench._system.archive import Damaged, pack, pack_events, unpack, unpack_events
from p300bench._system.files import replacing


@dataclass(frozen=True, eq=False)
class Prepared:
    """All that a job needs of a session.

    Attributes:
        timings: What reading and preparing cost when they were done, to be charged to every job.
        run_id: The command that did so.
    """

    trials: CompactTrials
    events: Events
    fingerprints: Ints
    notes: tuple[str, ...]
    signal_rms: tuple[float, ...]
    timings: tuple[Timing, ...]
    run_id: str


def save(path: Path, prepared: Prepared) -> None:
    events, arrays = pack_events(prepared.events)
    trials = prepared.trials
    header: dict[str, Any] = {
        **vars(prepared),
        "events": events,
        "fingerprints": prepared.fingerprints.tolist(),
        "trials": {k: getattr(trials, k) for k in ("rate_hz", "channels", "start_s", "microvolts")},
    }
    with replacing(path, durable=False) as file:
        pack(file, header, {"data": trials.data, **arrays}, compress=False)


def load(path: Path) -> Prepared | None:
    """None if the file is absent or damaged."""
    with suppress(Damaged, KeyError, TypeError, ValueError):
        header, arrays = unpack(path)
        events = unpack_events(header["events"], arrays)
        trials = CompactTrials(arrays["data"], **header["trials"], labels=events.labels)
        return Prepared(
            replace(trials, channels=tuple(trials.channels), marks_s=events.marks_s),
            events,
            np.array(header["fingerprints"], np.int64),
            tuple(header["notes"]),
            tuple(header["signal_rms"]),
            tuple(Timing(*timing) for timing in header["timings"]),
            header["run_id"],
        )
    return None
