"""Read and write the records and runs below `DIR/store`."""

import json
import re
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from dataclasses import asdict, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from p300bench._model.entries import Scored
from p300bench._model.errors import InputError
from p300bench._model.results import JobName, Record, Replayed, Run, Timing
from p300bench._model.trials import Detections
from p300bench._system.archive import Damaged, pack, pack_events, unpack, unpack_events
from p300bench._system.files import replacing

FORMAT = 1
_RECORD_NAME = re.compile(r"[0-9a-f]+\.[0-9a-f]+\.(ok|skipped|failed|timeout)\.npz")


class Store:
    """The store of the results folder `out`. Opening it writes nothing."""

    def __init__(self, out: Path) -> None:
        self.out = out
        self._jobs = out / "store" / "jobs"
        self._runs = out / "store" / "runs"
        self._marker = out / "store" / "format.json"
        try:
            marker = _read_json(self._marker)
        except Damaged:
            return  # every other file carries the version too
        _check_format(self._marker, marker)

    def create(self) -> None:
        """Make sure, before any work, that results can be written here."""
        with replacing(self._marker) as file:
            file.write(json.dumps({"format": FORMAT}).encode())

    def add(self, record: Record) -> str:
        """Store a record and return its file name."""
        header = {field.name: getattr(record, field.name) for field in fields(record)}
        arrays: dict[str, Any] = {}
        if record.scored:
            header["scored"], arrays = pack_events(record.scored.events)
            arrays |= {"fold": record.scored.fold, **vars(record.scored.detections)}
        if record.replayed:
            parts = vars(record.replayed).items()
            arrays = {name: part for name, part in parts if isinstance(part, np.ndarray)}
            header["replayed"] = {name: part for name, part in parts if name not in arrays}
        name = f"{record.key}.{record.id}.{record.status}.npz"
        with replacing(self._jobs / name) as file:
            pack(file, {"format": FORMAT, **header}, arrays, compress=True)
        return name

    def read(self, name: str) -> Record:
        path = self._jobs / name
        if not _RECORD_NAME.fullmatch(name):
            raise Damaged(path, ValueError("not the name of a record"))
        header, arrays = unpack(path)
        _check_format(path, header)
        try:
            values = _known(Record, header)
            values["name"] = JobName(*header["name"])
            values["timings"] = tuple(Timing(*timing) for timing in header["timings"])
            if header["scored"]:
                found = Detections(arrays["score"], arrays["detected"], arrays.get("interval_s"))
                events = unpack_events(header["scored"], arrays)
                values["scored"] = Scored(events, found, arrays["fold"])
            if header.get("replayed"):
                values["replayed"] = Replayed(**_known(Replayed, header["replayed"] | arrays))
            return Record(**values)
        except (KeyError, TypeError, ValueError) as error:
            raise Damaged(path, error) from None

    def reusable(self, key: str) -> list[str]:
        """The records of this key that may stand for a new job, newest first. Never a failure."""
        return self._reusable.get(key, [])

    @cached_property
    def _reusable(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for path in sorted(self._jobs.glob("*.npz"), reverse=True):
            if (match := _RECORD_NAME.fullmatch(path.name)) and match[1] in ("ok", "skipped"):
                index.setdefault(path.name.partition(".")[0], []).append(path.name)
        return index

    def add_run(self, run: Run) -> None:
        with replacing(self._runs / f"{run.id}.json") as file:
            file.write(json.dumps({"format": FORMAT, **asdict(run)}, indent=1).encode())

    def latest_run(self) -> Run:
        """The command that finished last."""
        path = max(self._runs.glob("*.json"), default=None)
        if path is None:
            raise InputError(
                f"{self.out} holds no results. Make some with `p300bench run --out {self.out}`."
            )
        content = _read_json(path)
        _check_format(path, content)
        try:
            return Run(**_known(Run, content))
        except TypeError as error:
            raise Damaged(path, error) from None

    def last_run_if_any(self, *, or_damaged: bool = False) -> Run | None:
        """None for a new folder, and if `or_damaged` also where that run cannot be read."""
        with suppress(Damaged) if or_damaged else nullcontext():
            return self.latest_run() if any(self._runs.glob("*.json")) else None
        return None

    def records(self, run: Run) -> Iterator[Record]:
        """The rows of a run, one at a time, so that memory does not grow with their number."""
        for name in run.records:
            try:
                yield self.read(name)
            except Damaged as error:
                raise InputError(f"{error}. Repeat the run to recompute it.") from None


def _read_json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, TypeError, ValueError) as error:
        raise Damaged(path, error) from None


def _known(kind: Any, content: dict[str, Any]) -> dict[str, Any]:
    """A dataclass's fields out of JSON. Others are additions that need no new format."""
    names = {field.name for field in fields(kind)}
    return {k: tuple(v) if isinstance(v, list) else v for k, v in content.items() if k in names}


def _check_format(path: Path, content: dict[str, Any]) -> None:
    found = content.get("format")
    if isinstance(found, int) and found > FORMAT:
        raise InputError(
            f"{path} has format version {found}, and this p300bench reads up to version {FORMAT}. "
            "Upgrade p300bench, or use another folder. Nothing was changed."
        )
