"""The guides' code runs as a new user would type it, and the docs' links lead somewhere."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

import p300bench
from p300bench._cli import main
from p300bench._plugins.suites import read_suite

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("leaderboard/README.md")]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_your_own_detector(tmp_path):
    rows = set()
    for language, code in blocks("docs/guides/own-detector.md"):
        if named := re.match(r"# (\w+\.py)\n", code):
            (tmp_path / named[1]).write_text(code)
        elif language == "python":
            exec(code, {"__name__": "__main__"})
        else:
            for line in code.splitlines():
                assert main(shlex.split(line)[1:]) == 0, line
        if (tmp_path / "results").exists():
            rows |= set(pd.read_csv("results/results.csv").query("auc > 0.55")["detector"])
    assert {"pipelines:logistic", "ridge", "peak:Peak", "peak:Peak:end_s=0.6"} <= rows
    assert (tmp_path / "my-detector/pyproject.toml").exists()

    plugin = runpy.run_path("lab_plugin.py")
    table = p300bench.run(plugin["p300bench_datasets"](), "chance", plugin["p300bench_protocols"]())
    assert list(table["n_targets"]) == [10, 10]


@pytest.mark.parametrize("page", ["docs/reference/api.md", "docs/reference/running.md"])
def test_the_python_examples_print_an_auc(page, capsys):
    (code,) = [code for language, code in blocks(page) if language == "python"]
    exec(code, {})
    assert re.search(r"0\.\d\d", capsys.readouterr().out)


def test_the_example_suite_can_be_read(tmp_path):
    (code,) = [code for language, code in blocks("docs/reference/running.md") if language == "toml"]
    (tmp_path / "suite.toml").write_text(code)
    assert read_suite("suite.toml").detectors[1].options == {"threshold": 0.6}


def test_the_api_page_names_the_whole_api():
    page = (ROOT / "docs/reference/api.md").read_text("utf-8")
    assert [name for name in p300bench.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            path = page.parent / target if target else page
            text = path.read_text("utf-8").lower() if anchor and path.exists() else ""
            titles = [
                re.sub(r"[^\w -]", "", title) for title in re.findall(r"^#+ (.*)", text, re.M)
            ]
            if not path.exists() or (
                anchor and anchor not in [t.replace(" ", "-") for t in titles]
            ):
                broken.append(f"{page.name}: {target}#{anchor}")
    assert broken == []
