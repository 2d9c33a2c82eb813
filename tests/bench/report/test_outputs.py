import csv
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import p300bench
import stored
from p300bench import Detections, InputError, Metric, Scored
from p300bench._cli import main
from p300bench._plugins.registry import installed
from p300bench._report.formats import markdown_text
from p300bench._report.outputs import write_outputs
from stored import folder, record, study


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_results_hold_whole_counts_text_ids_and_the_whole_cost(tmp_path):
    done = record(auc=0.75, n_folds=2, notes=("flat Cz", "used Pz"), checksums={"a.edf": "c0ffee"})
    table = p300bench.report(folder(tmp_path, [done, record("other", status="failed")]))
    ok, failed = rows(tmp_path / "results.csv")
    expected = {"subject": "01", "n_targets": "20", "n_nontargets": "200", "n_folds": "2"}
    expected |= {"auc": "0.75", "prepare_s": "0.5", "fit_s": "0.5", "detect_s": "0.25"}
    expected |= {"total_s": "1.25", "notes": "flat Cz; used Pz", "machine": "Z80, 2 cores, CP/M"}
    assert {column: ok[column] for column in expected} == expected
    assert (failed["status"], failed["n_targets"], failed["total_s"]) == ("failed", "", "")
    assert list(table.columns) == list(ok)
    assert "accuracy,always_no_accuracy," in ",".join(ok)
    assert (table["subject"][0], table["n_targets"].dtype) == ("01", "Int64")
    stages = [(row["phase"], row["stage"], row["cpu_s"]) for row in rows(tmp_path / "stages.csv")]
    assert ("fit", "classifier", "0.5") in stages
    made = json.loads((tmp_path / "run.json").read_text())
    assert made["checksums"] == {"d": {"a.edf": "c0ffee"}}
    assert (made["runs"][0]["seed"], made["runs"][0]["versions"]) == (7, {"numpy": "9.9"})


def test_a_run_in_which_nothing_finished_keeps_its_columns_and_reasons(tmp_path, capsys):
    assert main(["report", str(folder(tmp_path, study({"a": [None, None]})))]) == 0
    assert {"auc", "fit_s", "n_targets"} <= set(rows(tmp_path / "results.csv")[0])
    assert "no Pz" in capsys.readouterr().out
    for name in ("leaderboard.md", "leaderboard.html"):
        assert "no Pz" in (tmp_path / name).read_text(encoding="utf-8")


def test_a_plugins_metric_adds_columns_but_takes_none_over(tmp_path, monkeypatch, caplog):
    metric = Metric("mine", lambda scored: {"n_all": len(scored.fold), "fit_s": 99.0})
    monkeypatch.setitem(installed().all("metric"), "mine", metric)
    table = p300bench.report(folder(tmp_path, study({"a": [0.8, None]})))
    assert [(r["n_all"], r["fit_s"]) for r in rows(tmp_path / "results.csv")] == [
        ("110", "0.25"),
        ("", ""),
    ]
    assert table["n_all"].dtype == "Int64"
    assert "'fit_s' is left out" in caplog.text


def test_curves_by_condition_span_the_sessions(tmp_path):
    records = [
        record(session=str(isi_s), scored=stored.scored(auc, conditions={"isi_s": isi_s}))
        for isi_s, auc in ((2.0, 0.9), (0.5, 0.6))
    ]
    p300bench.report(folder(tmp_path, records))
    curve = pd.read_csv(tmp_path / "curves.csv").query("curve == 'auc_by_isi_s'")
    assert curve[["x", "y"]].to_numpy().tolist() == [[0.5, 0.6], [2.0, 0.9]]


def test_a_curve_ends_where_most_sessions_do(tmp_path):
    few = stored.scored()
    rows = np.arange(110) >= 7  # three targets
    few = Scored(few.events.take(rows), Detections(np.ones(103), np.ones(103)), few.fold[rows])
    p300bench.report(folder(tmp_path, [record(), *(record(subject=s, scored=few) for s in "AB")]))
    assert pd.read_csv(tmp_path / "curves.csv").query("curve == 'combined'")["x"].tolist() == [1, 2]


def test_a_page_of_many_detectors_and_long_reasons_stays_small(tmp_path):
    """A tenth of 10,000 rows, in a tenth of 10 MB."""
    records = [record(f"d{d}", 0.5 + d / 100, subject=s) for d in range(40) for s in range(5)]
    records += [record(subject=s, status="failed", reason=f"{s:0500}") for s in range(800)]
    write_outputs([(stored.InMemory(records), stored.run_of(records))], tmp_path)
    assert (tmp_path / "leaderboard.html").stat().st_size < 1e6
    assert "500 more are in results.csv" in (tmp_path / "leaderboard.html").read_text("utf-8")


@pytest.mark.parametrize("width", [80, 100])
def test_the_terminal_shows_ranks_and_warnings_within_its_width(
    tmp_path, capsys, monkeypatch, width
):
    monkeypatch.setenv("COLUMNS", str(width))
    aucs = {"a-long-detector": [0.8, 0.9, 0.7] * 3, "other": [0.6, 0.7, None] * 3}
    main(["report", str(folder(tmp_path, study(aucs, notes=("Cz is flat. " * 30,))))])
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= width
    assert ["1", "a-long-detector", "0.800"] in [line.split()[:3] for line in lines]
    assert any("Cz is flat" in line for line in lines)


def test_folders_merge_and_duplicates_count_once(tmp_path, capsys):
    shared = record("a", 0.6)
    old = folder(tmp_path / "old", [shared, record("b", 0.7), record("c", 0.75)])
    new = folder(tmp_path / "new", [shared, record("b", 0.9), record("c", status="skipped")])
    assert main(["report", str(new), str(old), "--out", str(tmp_path / "both")]) == 0
    found = [(row["detector"], row["auc"]) for row in rows(tmp_path / "both" / "results.csv")]
    assert found == [("a", "0.6"), ("b", "0.9"), ("c", "0.75")]
    said = capsys.readouterr().out
    assert "Counted once: 1 duplicate" in said
    assert "Left out: 2 duplicates" in said
    assert not (new / "results.csv").exists()


@pytest.mark.parametrize(
    "other",
    [{"signal_rms": (10.0, 12.0)}, {"checksums": {"a.edf": "1"}}, {"n_folds": 2}],
    ids=str,
)
def test_the_same_name_on_other_data_is_ranked_apart(tmp_path, other):
    first = folder(tmp_path / "first", [record("a")])
    second = folder(tmp_path / "second", [record("b", **other)])
    third = folder(tmp_path / "third", [record("c", **other)])
    table = p300bench.report(first, second, third)
    assert table["dataset"].tolist() == ["d", "d (2)", "d (2)"]
    assert "d in second is on different data" in (first / "leaderboard.md").read_text("utf-8")


def test_a_folder_without_results_is_named(tmp_path):
    with pytest.raises(InputError, match="nowhere holds no results"):
        p300bench.report(tmp_path / "nowhere")


def test_strangers_text_stays_text(tmp_path, capsys):
    text = "=1+1|<b>[x](y)\x1b[2J\n\\input{z}"
    names = {"dataset": text, "subject": text, "protocol": text}
    records = [
        record(text, notes=(text,), timings=stored.timings(fit={text: 1}), **names),
        record("b", status="failed", reason=text, **names),
    ]
    main(["report", str(folder(tmp_path, records, text))])
    said = capsys.readouterr().out
    assert "<b>[x](y)" in said
    assert "\x1b" not in said
    for path in tmp_path.glob("*.csv"):
        assert not any(cell.startswith("=") for row in rows(path) for cell in row.values())
    assert rows(tmp_path / "results.csv")[0]["detector"].startswith("'=1+1|<b>")
    banned = {"md": ["<b>", "[x](", "1|", "\x1b"], "tex": ["\\input", "\x1b"], "html": ["<b>[x]"]}
    for suffix, pieces in banned.items():
        content = (tmp_path / f"leaderboard.{suffix}").read_text(encoding="utf-8")
        assert "=1+1" in content
        assert not [piece for piece in pieces if piece in content]


def test_escapes_on_worked_examples():
    assert markdown_text("my_lda _x_ *a* https://a.b @me") == (
        r"my_lda \_x\_ \*a\* https\://a.b @&#8203;me"
    )


def test_a_report_imports_no_heavy_library(tmp_path):
    code = "import sys; from p300bench._cli import main; main(sys.argv[1:]); "
    code += "print({'scipy', 'sklearn', 'matplotlib', 'pandas'} & set(sys.modules))"
    command = [sys.executable, "-c", code, "report", folder(tmp_path, [record()])]
    assert subprocess.check_output(command).split()[-1] == b"set()"
