"""Draw docs/img/inspect.png from the simulated recording of docs/guides/own-recording.md."""

import contextlib
import re
import tempfile
from pathlib import Path

import p300bench

DOCS = Path(__file__).resolve().parents[1]
example = re.findall(
    r"```python\n(.*?)```", (DOCS / "guides/own-recording.md").read_text("utf-8"), re.S
)[0]
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    exec(example, {})
    p300bench.inspect("oddball/ann.csv", target=2, nontarget=1, plot=DOCS / "img" / "inspect.png")
