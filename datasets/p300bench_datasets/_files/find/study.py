"""A TOML file that describes a whole study: its files, sessions, paradigm, conditions and marks."""

import glob
import math
import os
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from p300bench import InputError
from p300bench_datasets._files import formats
from p300bench_datasets._files.find import folders, layout
from p300bench_datasets._files.find.layout import Group
from p300bench_datasets._files.find.sessions import Collection, FoundSession
from p300bench_datasets._files.label.trials import CONDITIONS
from p300bench_datasets._files.label.wave_marks import check_marks, same_id
from p300bench_datasets._files.messages import about, listed
from p300bench_datasets._files.options import OPTIONS, ReadOptions, check_names
from p300bench_datasets._files.text import read_text, to_number

_ABOUT = ("name", "summary", "citation", "licence")
_SETTINGS = (*OPTIONS, "distractor", "text", "matrix", "marks", "conditions", *CONDITIONS)
_NEEDS = {"distractor": "led", "text": "speller", "matrix": "speller"}
_FIELD = re.compile(r"\{(\w*)\}")

Table = Mapping[str, Any]


def read_study(path: Path, options: Table) -> Collection:
    """A [[session]] overrides the top of the file, and `options` override both."""
    notices: list[str] = []
    with about(path):
        study = _parse(path)
        entries = study.pop("session", [])
        if not (isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
            raise InputError("each session needs a heading [[session]], in double brackets")
        check_names(study, (*_ABOUT, "files", *_SETTINGS, "session"), "key")
        for entry in entries:
            check_names(entry, ("subject", "session", "files", *_SETTINGS), "key of a [[session]]")
        sessions = []
        for group, own in _sessions(path.parent, study, entries, notices):
            reading = _reading([study, *own, options], path.parent)
            sessions.append(
                FoundSession(group.subject, group.session, reading, group.paths, notes=group.notes)
            )
        described = {key: str(study[key]) for key in _ABOUT if key in study}
    for marks in dict.fromkeys(filter(None, (found.reading.marks for found in sessions))):
        served = [(s.subject, s.session) for s in sessions if s.reading.marks == marks]
        check_marks(marks, served, notices)
    name = described.pop("name", path.parent.name if path.stem == "study" else path.stem)
    return Collection(name, sessions, described, notices)


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"line (\d+)", str(error))
        line = f" The line is: {text.split(chr(10))[int(place[1]) - 1][:80]}" if place else ""
        # A key or heading that stands twice is spelled well enough.
        hint = " Text needs straight quotes, numbers a decimal point, and paths forward slashes."
        hint = " Give each key once." if str(error).startswith("Cannot") else hint
        raise InputError(f"it is not valid TOML: {error}.{hint}{line}") from None


def _sessions(
    folder: Path, study: Table, entries: list[Table], notices: list[str]
) -> list[tuple[Group, list[Table]]]:
    """Each session with the entries that speak of it. One without files only adds settings."""
    own = [entry for entry in entries if "files" in entry]
    if not own and "files" not in study:
        raise InputError('it names no recordings; add a line like files = "raw/{subject}.vhdr"')
    groups = _groups(folder, study["files"], notices) if "files" in study else []
    sessions: list[tuple[Group, list[Table]]] = [(group, []) for group in groups]
    for entry in own:
        if "subject" not in entry:
            raise InputError("a [[session]] with files needs a subject")
        paths = tuple(path for path, _ in _files(folder, entry["files"], notices))
        sessions.append(
            (Group(_id(entry["subject"]), _id(entry.get("session", 1)), paths), [entry])
        )
    for entry in (entry for entry in entries if "files" not in entry):
        wanted = {key: _id(entry[key]) for key in ("subject", "session") if key in entry}
        matches = [
            s for s in sessions if all(same_id(getattr(s[0], k), v) for k, v in wanted.items())
        ]
        if not matches:
            known = listed(f"{group.subject}/{group.session}" for group, _ in sessions)
            raise InputError(f"no files belong to the [[session]] {wanted}. Found: {known}.")
        for _, settings in matches:
            settings.append(entry)
    for what, uses in (
        ("session", Counter(f"{group.subject}/{group.session}" for group, _ in sessions)),
        ("file", Counter(str(path) for group, _ in sessions for path in group.paths)),
    ):
        if twice := [name for name, count in uses.items() if count > 1]:
            raise InputError(f"it lists the {what} {twice[0]} twice; list each once")
    return sessions


def _id(value: Any) -> str:
    if isinstance(value, list | dict) or not str(value).strip():
        raise InputError(f"a subject or session must be one name or number, not {value!r}")
    return str(value).strip()


def _groups(folder: Path, patterns: Any, notices: list[str]) -> list[Group]:
    files = _files(folder, patterns, notices)
    if not any(fields for _, fields in files):
        return layout.group([path for path, _ in files])
    runs: dict[tuple[str, str], list[Path]] = {}
    for path, fields in files:
        runs.setdefault((fields.get("subject", "1"), fields.get("session", "1")), []).append(path)
    return [Group(*names, tuple(paths)) for names, paths in runs.items()]


def _files(folder: Path, patterns: Any, notices: list[str]) -> list[tuple[Path, dict[str, str]]]:
    """Each recording, with the parts of its path that stand for {subject} and {session}."""
    found: list[tuple[Path, dict[str, str]]] = []
    for given in patterns if isinstance(patterns, list) and patterns else [patterns]:
        pattern = _relative(given, "files")
        if os.path.isdir(path := _absolute(folder, pattern)):
            found += [(file, {}) for file in folders.find_recordings(path, notices)]
        elif os.path.isfile(path):
            with about(pattern):
                found.append((formats.main_file(path), {}))
        else:
            found += _matching(folder, pattern, notices)
    return found


def _matching(folder: Path, pattern: str, notices: list[str]) -> list[tuple[Path, dict[str, str]]]:
    expression, wildcard = "", ""
    for piece in re.split(r"(\{\w*\}|\*)", pattern):
        name = piece[1:-1] if _FIELD.fullmatch(piece) else None
        if name not in (None, "subject", "session", "run"):
            raise InputError(f"files has {piece}; expected {{subject}}, {{session}}, {{run}} or *")
        wildcard += "*" if name or piece == "*" else glob.escape(piece)
        if name:
            expression += f"(?P={name})" if f"<{name}>" in expression else f"(?P<{name}>[^/]+?)"
        else:
            expression += "[^/]*" if piece == "*" else re.escape(piece)
    names = sorted(glob.glob(wildcard, root_dir=folder), key=folders.natural)
    matches = {
        _absolute(folder, n): re.fullmatch(expression, n.replace(os.sep, "/")) for n in names
    }
    paths = [path for path in matches if matches[path] and formats.ending(path) and path.is_file()]
    paths = folders.without_other_modalities(paths) or paths
    if not (paths := folders.recordings_among(paths, notices)):
        hint = f". To learn why {names[0]} is none, inspect it." if names else ""
        raise InputError(f"no recording matches {pattern}, which is taken from {folder}{hint}")
    return [(path, match.groupdict()) for path in paths if (match := matches[path])]


def _relative(value: Any, key: str) -> str:
    if not isinstance(value, str) or not value.strip() or re.search(r"[\x00-\x1f]", value):
        raise InputError(f"{key} must be a path in quotes, with forward slashes, not {value!r}")
    return os.path.expanduser(value.strip().replace("\\", "/"))


def _absolute(folder: Path, name: str) -> Path:
    return Path(os.path.abspath(folder / name))


def _reading(layers: list[Table], folder: Path) -> ReadOptions:
    reading = ReadOptions()
    for layer in layers:
        reading = reading.updated(layer)
        reading = replace(reading, conditions={**reading.conditions, **_conditions(layer)})
        if "marks" in layer:
            if not os.path.isfile(marks := _absolute(folder, _relative(layer["marks"], "marks"))):
                raise InputError(f"there is no table of marks {marks}")
            reading = replace(reading, marks=marks)
    for key, paradigm in _NEEDS.items():
        if getattr(reading, key) and reading.paradigm != paradigm:
            raise InputError(f'{key} needs paradigm = "{paradigm}"')
    if reading.text and reading.target:
        raise InputError("both text and target would give the labels; keep one of them")
    return reading


def _conditions(layer: Table) -> dict[str, Any]:
    further = layer.get("conditions", {})
    if not isinstance(further, dict):
        raise InputError('conditions must be a table, as conditions = { room = "A" }')
    conditions = further | {key: layer[key] for key in CONDITIONS if key in layer}
    for key, value in conditions.items():
        if key in (*_SETTINGS, "files") and key not in CONDITIONS:
            raise InputError(f"{key} is no condition; move it above the heading [conditions]")
        if isinstance(value, list | dict):
            raise InputError(f"the condition {key} must be one number or word, not {value!r}")
    return {key: _condition(value) for key, value in conditions.items()}


def _condition(value: Any) -> float | str:
    """A number in quotes is that number, or sessions of one design would not compare equal."""
    if isinstance(value, int | float):
        return value
    number = to_number(text := str(value).strip())
    if number is None or not math.isfinite(number):
        return text
    return int(number) if text.isdigit() else number
