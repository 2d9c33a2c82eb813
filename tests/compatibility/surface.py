"""Describe what the imported p300bench offers, as plain data that two versions can share."""

import dataclasses
import hashlib
import inspect
import io
import json
import re
from contextlib import redirect_stdout, suppress
from importlib import metadata
from pathlib import Path

import p300bench

RECORD = Path(__file__).with_name("released.json")
FORMAT_1 = Path(__file__).parents[1] / "formats" / "1"


def released():
    """The surface of commit 8c7532a."""
    return json.loads(RECORD.read_text("utf-8"))


def parameters(function):
    """By name and in order: the kind, and the default if there is one."""
    return {
        name: p.kind.name.lower() + ("" if p.default is p.empty else f" = {p.default!r}")
        for name, p in inspect.signature(function).parameters.items()
        if name != "self"
    }


def public_name(name):
    found = getattr(p300bench, name)
    if inspect.isfunction(found):
        return {"parameters": parameters(found)}
    if not inspect.isclass(found):
        return {}
    if issubclass(found, Exception):
        return {"bases": [base.__name__ for base in found.__mro__[1:]]}
    members = {k: v for k, v in inspect.getmembers(found) if k[0] != "_" or k == "__len__"}
    methods = {k: parameters(v) for k, v in members.items() if inspect.isfunction(v)}
    if not dataclasses.is_dataclass(found):
        return {"methods": methods}
    attributes = {field.name for field in dataclasses.fields(found)} | members.keys()
    return {
        "parameters": parameters(found),
        "attributes": sorted(attributes - methods.keys()),
        "methods": methods,
    }


def detector_parameters(name):
    return parameters(type(p300bench.make_detector(name)))


def dataset_parameters(name):
    return parameters(p300bench.open_dataset(name).sessions)


def console_script():
    (point,) = metadata.entry_points(group="console_scripts", name="p300bench")
    return point.load()


def help_text(*command):
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        console_script()([*command, "--help"])
    return re.sub(r"\x1b\[[\d;]*m", "", printed.getvalue())


def flags(*command):
    """For each flag, whether it takes a value."""
    found = re.findall(r"^  (?:-\w, )?(--[a-z-]+)( \S)?", help_text(*command), re.MULTILINE)
    return {flag: bool(value) for flag, value in found}


def checksum(folder):
    """Of the names and bytes of all files in a folder."""
    digest = hashlib.sha256()
    for name in sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file()):
        digest.update(name.encode() + hashlib.sha256((folder / name).read_bytes()).digest())
    return digest.hexdigest()
