"""`run --add`: recall what a folder's tables were made of, and keep their rows."""

import json
import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from p300bench._data.sessions import list_sessions
from p300bench._model.errors import InputError
from p300bench._model.results import JobName, Record, Run
from p300bench._plugins.registry import installed
from p300bench._plugins.suites import Entry, Suite
from p300bench._run.request import ChosenDataset, Request
from p300bench._store.identity import identity_of
from p300bench._store.store import Store
from p300bench._system.names import listed

_LISTS = ("protocols", "subjects", "sessions")


def choices_of(request: Request) -> dict[str, dict[str, Any]]:
    return {
        "datasets": {p.dataset.name: _stored(_as_run(p), "dataset") for p in request.parts},
        "detectors": {name: _stored(entry, "detector") for name, entry in request.entries.items()},
    }


def _as_run(part: ChosenDataset) -> Entry:
    everything = len(part.sessions) == len(list_sessions(part.dataset))
    return replace(
        part.entry,
        label=part.dataset.name,
        protocols=tuple(protocol.name for protocol in part.protocols),
        subjects=() if everything else tuple({s.subject: 0 for s in part.sessions}),
        sessions=() if everything else tuple({s.name: 0 for s in part.sessions}),
    )


def _stored(entry: Entry, kind: str) -> dict[str, Any] | None:
    if not isinstance(entry.source, str | os.PathLike):
        return None
    source = os.fspath(entry.source)
    head = source.partition(":")[0].strip()
    if head not in installed().all(kind) and os.path.exists(head):
        source = os.path.join(os.getcwd(), source)  # the next command may come from elsewhere
    with suppress(TypeError, ValueError):
        return dict(json.loads(json.dumps(vars(replace(entry, source=source)))))
    return None


def recalled(last: Run, *, datasets: bool, detectors: bool) -> Suite:
    """A suite with the last run's seed and protocols, and its choice of the kinds that are True."""
    protocols = installed().all("protocol")
    return Suite(
        datasets=_entries(last, "datasets") if datasets else (),
        detectors=_entries(last, "detectors") if detectors else (),
        protocols=tuple(name for name in last.protocols if name.partition(":")[0] in protocols),
        seed=last.seed,
    )


def _entries(last: Run, kind: str) -> tuple[Entry, ...]:
    stored = {name: last.choices.get(kind, {}).get(name) for name in getattr(last, kind)}
    if lost := [name for name, entry in stored.items() if not entry]:
        raise InputError(
            f"the folder does not record how to make {listed(lost)} again, so give the "
            f"{kind} to run as well (--{kind[:-1]})"
        )
    distinct = {json.dumps(entry): entry for entry in stored.values() if entry}.values()
    return tuple(Entry(**entry | {k: tuple(entry[k]) for k in _LISTS}) for entry in distinct)


def added_to(last: Run, run: Run, store: Store) -> tuple[Run, list[str]]:
    """The two as one run, and notices of rows that cannot stand beside the new ones."""
    new = {r.name: (file, identity_of(r)) for file, r in _rows(store, run)}
    fresh = {name[:4]: identity for name, (_, identity) in new.items() if identity}
    files: dict[JobName, str] = {}
    dropped: dict[str, dict[str, None]] = {}
    for file, record in _rows(store, last):
        name, identity = record.name, identity_of(record)
        problem = identity and name[:4] in fresh and identity.difference(fresh[name[:4]])
        if problem and name not in new:
            dropped.setdefault(f"on {name.dataset}, where {problem}", {})[name.detector] = None
        else:
            files[name] = file
    files |= {name: file for name, (file, _) in new.items()}
    notices = [
        f"The earlier rows of {', '.join(detectors)} {where} from this command's, are left out. "
        "Run those detectors again with --add."
        for where, detectors in dropped.items()
    ]
    merged = replace(
        run,
        versions=last.versions | run.versions,
        datasets=last.datasets | run.datasets,
        detectors=_detectors(last, run),
        protocols=last.protocols | run.protocols,
        notices=tuple(dict.fromkeys([*_still_true(last, run), *run.notices, *notices])),
        records=tuple(files.values()),
        choices=_choices(last, run),
        earlier=tuple(c for c in (*last.earlier, last.command) if c != run.command),
    )
    return merged, notices


def _rows(store: Store, run: Run) -> "zip[tuple[str, Record]]":
    return zip(run.records, store.records(run), strict=True)


def _still_true(last: Run, run: Run) -> list[str]:
    """A notice starts with its dataset's name; the new run speaks for those that it has."""
    renewed = tuple(name + mark for name in run.datasets for mark in ":/")
    return [text for text in last.notices if not text.startswith((*renewed, "The earlier rows"))]


def _detectors(last: Run, run: Run) -> dict[str, dict[str, Any]]:
    """One value of a sweep that is run again alone stays in its sweep."""
    again = {name: last.detectors.get(name, {}) | about for name, about in run.detectors.items()}
    return last.detectors | again


def _choices(last: Run, run: Run) -> dict[str, dict[str, Any]]:
    choices = {kind: last.choices.get(kind, {}) | new for kind, new in run.choices.items()}
    for name, old in last.choices.get("datasets", {}).items():
        if old and (new := choices["datasets"][name]):  # an empty list means all
            both = {
                k: list(dict.fromkeys(old[k] + new[k])) if old[k] and new[k] else [] for k in _LISTS
            }
            choices["datasets"][name] = new | both
    return choices


def hidden_rows(last: Run, run: Run, folder: Path) -> str | None:
    """How to get back the rows of the last tables that this run does not have."""
    lost = [
        f"the {kind if len(names) > 1 else kind[:-1]} {listed(names)}"
        for kind in ("detectors", "datasets", "protocols")
        if (names := [name for name in getattr(last, kind) if name not in getattr(run, kind)])
    ]
    if not lost and len(run.records) >= len(last.records):
        return None
    what = ", and of ".join(lost) or "some sessions"
    commands = "".join(f"\n  {_adding(text, folder)}" for text in (*last.earlier, last.command))
    objects = "\nPut your own objects in place of <...>." * bool(re.search(r"<\w+>", commands))
    return (
        f"The tables show only this command. The earlier rows of {what} are still stored. To get "
        f"them back beside these, without recomputing, run:{commands}{objects}"
    )


def _adding(command: str, folder: Path) -> str:
    if command.endswith(")") and command.startswith("p300bench.run("):
        inner = command.removeprefix("p300bench.run(")[:-1]
        more = ["add=True" * ("add=True" not in inner), f"out={str(folder)!r}"]
        return f"p300bench.run({', '.join(filter(None, [inner, *more]))})"
    return f"{command.replace(' --fresh', '').replace(' --add', '')} --add"
