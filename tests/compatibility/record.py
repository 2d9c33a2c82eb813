"""Write released.json from a checkout of commit 8c7532a. Never run it to make a test pass.

With the checkout in OLD, and from the top of this repository:

    PYTHONPATH=OLD/bench:OLD/plugins:OLD/datasets:tests python -m compatibility.record OLD
"""

import json
import os
import re
import sys
import tempfile
from pathlib import Path

import pandas as pd

import p300bench
from compatibility import surface

# No signature shows these. They are the tables of that commit's documentation.
READING = ["target", "nontarget", "rate_hz", "unit", "channels", "paradigm", "start_s"]
CONDITIONS = ["isi_s", "target_probability", "day", "stimulus_type", "response_mode", "conditions"]
KEYS = {
    "reading": [*READING, "labels", "onset_s"],
    "suite": ["summary", "datasets", "detectors", "protocols", "seed"],
    "suite dataset": ["name", "label", "protocols", "subjects", "sessions"],
    "suite detector": ["name", "label"],
    "study": [
        *("name", "summary", "citation", "licence", "files", "subject", "session"),
        *("distractor", "text", "matrix", "marks", *READING, *CONDITIONS),
    ],
}


def columns(out):
    """Of the CSV files, and of the tables that the functions return."""
    data = "sim-gonogo:size=small"
    tables = {
        "run": p300bench.run(data, ["chance", "morales-som"], out=out),
        "report": p300bench.report(out),
        "compare": p300bench.compare(out, out),
        "speed": p300bench.speed("chance", trials=40, repeats=1, out=out),
        "catalog": p300bench.catalog(),
        "check": p300bench.check("chance"),
        "fetch": p300bench.fetch(data),
        "inspect": p300bench.inspect(data),
        "new": p300bench.new("mine", out=out / "mine"),
    }
    p300bench.reproduce("morales", quick=True, out=out)
    for file in sorted(out.rglob("*.csv")):
        tables[file.relative_to(out).as_posix()] = pd.read_csv(file)
    return {name: list(table.columns) for name, table in tables.items()}


def describe(checkout, out):
    source = "".join(file.read_text("utf-8") for file in sorted(checkout.glob("bench/**/*.py")))
    hooks = re.findall(r"@hookspec.*\ndef (\w+)\((.*)\) ->", source)
    commands = re.findall(r"^    ([a-z]+)", surface.help_text(), re.MULTILINE)
    built_ins = p300bench.catalog().groupby("kind")["name"].agg(list).to_dict()
    return {
        "names": {name: surface.public_name(name) for name in p300bench.__all__},
        "hooks": {name: re.findall(r"(\w+):", arguments) for name, arguments in hooks},
        "flags": {"": surface.flags()} | {name: surface.flags(name) for name in commands},
        "built-ins": built_ins,
        "detectors": {name: surface.detector_parameters(name) for name in built_ins["detector"]},
        "datasets": {name: surface.dataset_parameters(name) for name in built_ins["dataset"]},
        "keys": KEYS,
        "environment": sorted(set(re.findall(r"P300BENCH_[A-Z]+", source))),
        "columns": columns(out),
        "format 1": surface.checksum(checkout / "tests/formats/1"),
    }


def as_json(record):
    """One line for each name, command or table."""

    def section(value):
        if not isinstance(value, dict):
            return json.dumps(value)
        lines = (f'    "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in value.items())
        return "{\n" + ",\n".join(lines) + "\n  }"

    return "{\n" + ",\n".join(f'  "{k}": {section(v)}' for k, v in record.items()) + "\n}\n"


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    if not Path(p300bench.__file__).resolve().is_relative_to(checkout):
        sys.exit(f"p300bench is imported from {p300bench.__file__}, not from {checkout}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(P300BENCH_OFFLINE="1", P300BENCH_DATA=folder, P300BENCH_CACHE=folder)
        surface.RECORD.write_text(as_json(describe(checkout, Path(folder, "out"))), "utf-8")
