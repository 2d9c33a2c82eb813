"""docs/guides/spelling-speed.md runs as written, and gives the values that it shows."""

import re
import runpy
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import manual
import p300bench
from probes import records

GUIDE = "docs/guides/spelling-speed.md"
PAGE = manual.read(GUIDE)
LOOP, *FILES = manual.code_in(GUIDE, "python")
COLUMNS = ["selections_right", "rounds", "net_per_minute", "sitting_per_minute"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("guide")):
        for code in FILES:
            Path(re.match(r"# (\w+\.py)\n", code)[1]).write_text(code)
        manual.run_block("sh", "".join(manual.code_in(GUIDE, "sh")))
    return folder


def test_the_tables(folder):
    runs = [pd.read_csv(folder / name / "results.csv") for name in ("spelling", "uncalibrated")]
    found = pd.concat(runs).set_index(["protocol", "detector"])[COLUMNS]
    shown = re.findall(r"^\| `(replay\S*)` \| `(\S+)` \| (.*) \|$", PAGE, re.M)
    assert len(shown) == len(found)
    for protocol, detector, cells in shown:
        values = [float(cell) for cell in cells.split("|")]
        assert list(found.loc[protocol, detector]) == pytest.approx(values, abs=0.0051)


def test_the_live_loop_makes_the_choices_of_the_harness(folder, capsys):
    with threadpool_limits(1):  # puts the limits back that the page sets
        exec(LOOP, {})
    (harness,) = [record.replayed for record in records(folder / "uncalibrated").values()]
    choices = zip(harness.chosen, harness.n_rounds, strict=True)
    expected = [f"{harness.symbols[symbol]} after {n} rounds" for symbol, n in choices]
    assert len(expected) == 21
    assert capsys.readouterr().out.splitlines() == expected


def test_your_own_decoder_spells_and_its_plugin_offers_it(folder, monkeypatch):
    (record,) = records(folder / "mine").values()
    assert record.replayed.right.mean() > 0.7
    monkeypatch.syspath_prepend(folder)
    (method,) = runpy.run_path(str(folder / "summed_plugin.py"))["p300bench_decoders"]()
    assert p300bench.make_decoder(method, trust=0.25).trust == 0.25
