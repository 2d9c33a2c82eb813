"""The manual's examples run as a new user would type them, and print what their page shows."""

import runpy

import pandas as pd
import pytest

import manual
import p300bench
from p300bench._plugins.suites import read_suite


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")


@pytest.mark.parametrize(
    ("page", "n_shown"),
    [
        ("getting-started.md", 1),
        ("guides/estimator.md", 1),
        ("reference/api.md", 2),
        pytest.param("reference/datasets.md", 1, marks=pytest.mark.real),
    ],
)
def test_an_example_prints_what_its_page_shows(page, n_shown):
    assert manual.follow(f"docs/{page}", only_shown=True) == n_shown


def test_your_own_recording(tmp_path):
    page = "docs/guides/own-recording.md"
    assert manual.follow(page) == 2
    inspected = manual.run_block("sh", manual.code_in(page, "sh")[0])
    assert inspected == manual.code_in(page, "text")[0]
    assert (tmp_path / "averages.png").read_bytes().startswith(b"\x89PNG")
    by_path, by_object = (pd.read_csv(f"{o}/results.csv") for o in ("results", "results-python"))
    assert by_path["subject"].tolist() == ["ann", "bob"]
    assert by_path["auc"].min() > 0.7
    assert by_object["auc"][0] == pytest.approx(by_path["auc"][0])


def test_your_own_detector(tmp_path):
    page = "docs/guides/own-detector.md"
    assert manual.follow(page) == 1
    rows = pd.read_csv("results/results.csv").query("auc > 0.55")
    assert set(rows["detector"]) == {"peak:Peak", "peak:Peak:end_s=0.6"}
    assert (tmp_path / "my-detector/pyproject.toml").exists()
    manual.run_block("sh", manual.code_in(page, "sh")[0])  # later runs have hidden its rows
    assert "pipelines:logistic" in set(
        pd.read_csv("results/results.csv").query("auc > 0.55").detector
    )

    plugin = runpy.run_path("lab_plugin.py")
    datasets, protocols = plugin["p300bench_datasets"](), plugin["p300bench_protocols"]()
    assert list(p300bench.run(datasets, "chance", protocols, jobs=1)["n_targets"]) == [10, 10]


def test_the_example_suite_can_be_read(tmp_path):
    (code,) = manual.code_in("docs/reference/running.md", "toml")
    (tmp_path / "suite.toml").write_text(code)
    assert read_suite("suite.toml").detectors[1].options == {"threshold": 0.6}


@pytest.mark.parametrize(
    ("printed", "agrees"),
    [
        ("lda   0.742  9–16  in 1.2 s", True),
        ("lda 0.743 9–16 in 31 ms", True),
        ("lda 0.742 9–16 in 8.5\n  ms", True),
        ("lda 0.744 9–16 in 31 ms", False),
        ("lda 0.7 9–16 in 31 ms", False),
        ("lda 0.742 9–17 in 31 ms", False),
        ("svm 0.742 9–16 in 31 ms", False),
        ("lda 0.742 9–16 in 31 ms more", False),
        ("", False),
    ],
)
def test_only_times_and_rounding_may_differ_from_a_page(printed, agrees):
    assert manual.agrees("lda 0.742 9–16 in 31 ms", printed) is agrees
