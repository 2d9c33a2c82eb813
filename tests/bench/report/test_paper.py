"""The table by dataset in each format, and LaTeX that compiles."""

import re
import shutil
import statistics
import subprocess

import pytest

import stored
from p300bench._report.documents import leaderboard_tex
from p300bench._report.latex import ESCAPES, escaped
from p300bench._report.outputs import write_outputs
from stored import record, study

AUCS = [0.9, 0.8, 0.64]


def written(records, out):
    """Of `kids`, 241 subjects exist. Returns the text of each format."""
    run = stored.run_of(records)
    for name, about in run.datasets.items():
        about |= {"n_subjects": 241 if name == "kids" else 1, "caveat": f"Easy {name}."}
    report = write_outputs([(stored.InMemory(records), run)], out)
    texts = {kind: (out / f"leaderboard.{kind}").read_text("utf-8") for kind in ("md", "html")}
    return texts | {"tex": leaderboard_tex(report.boards, report.collection)}


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    kids = {"a": AUCS, "b": [0.7, 0.6, 0.7], "part": [0.99, None, None], "none": [None] * 3}
    one = {"a": [0.6], "b": [0.7], "none": [0.5]}
    records = study(kids, dataset="kids") + study(one, dataset="one")
    return written(records, tmp_path_factory.mktemp("paper"))


def test_markdown_marks_the_highest_complete_mean_and_explains_each_gap(texts):
    lines = texts["md"].partition("AUC by dataset")[2].splitlines()
    rows = {row[0]: row[2:] for line in lines[:10] if (row := line.strip("| ").split(" | "))}
    assert rows["Detector"] == ["kids (3 of 241 subjects)", "one (1 subject)"]
    assert (rows["a"], rows["b"]) == (["**0.780**", "0.600"], ["0.667", "**0.700**"])
    assert (rows["part"], rows["none"]) == (["0.990 (a)", "not run"], ["skipped (b)", "0.500"])
    assert list(rows)[-3] == "*Not ranked: did not finish every session*"
    assert {"(a) From 1 of 3 sessions. Others skipped: no Pz.", "(b) Skipped: no Pz."} < set(lines)


def test_wins_and_losses_are_those_of_the_row(texts):
    row = next(line for line in texts["md"].splitlines() if line.startswith("|  | b |"))
    behind = (3**0.5 * (0.78 - 2 / 3) - 0.1) / (3**0.5 + 1)
    assert row.split(" | ")[3:5] == [f"{behind:.3f}", "2–2"]
    assert "| † | part | 0.990 | -0.090 | 1–0 |" in texts["md"]


@pytest.mark.parametrize("kind", ["md", "html", "tex"])
def test_a_subset_of_subjects_is_stated_with_its_caveat(texts, kind):
    assert "3 of 241 subjects. Easy kids." in texts[kind]
    assert "Easy one." not in texts[kind]


def test_latex_gives_the_mean_and_sd_by_dataset(texts):
    sd = f"{100 * statistics.stdev(AUCS):.1f}"
    assert rf"& \textbf{{78.0}}{{\tiny$\pm${sd}}} & 60.0 \\" in texts["tex"]
    assert r"Subjects & 4 & 3 of 241 & 1 \\" in texts["tex"]


def test_latex_escapes_on_worked_examples():
    assert escaped("[50%] a_b\\") == r"{[}50\%{]} a\_b\textbackslash{}"
    assert escaped("Vařeka e\u0301 µß 脑") == r"Va\v{r}eka \'{e} $\mu$\ss{} {[}U+8111{]}"


def test_latex_compiles_within_the_text_width_whatever_the_names(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("there is no pdflatex on PATH")
    detectors = [*(f"long-detector-{n}" for n in range(14)), "[脑] *&_%#"]
    datasets = ["a b", "a_b", "Vařeka–[set]", *(f"rather-long-name{n}" for n in range(7))]
    records = [r for d in datasets for r in study(dict.fromkeys(detectors, AUCS), dataset=d)]
    records.append(record("failing", dataset="a b", status="failed", reason="x^2 ≥ {"))
    tex = written(records, tmp_path)["tex"]
    labels = re.findall(r"\\label\{(.*)\}", tex)
    assert len(set(labels)) == len(labels) == tex.count(r"\caption") == 2 + 1 + 10
    every_escape = " ".join(ESCAPES.values())
    start = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    (tmp_path / "paper.tex").write_text(rf"{start}{tex}{every_escape}\end{{document}}", "ascii")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "paper.tex"]
    log = subprocess.check_output(command, cwd=tmp_path, stdin=subprocess.DEVNULL, text=True)
    assert not re.findall("Overfull.*|Float too large.*", log)
