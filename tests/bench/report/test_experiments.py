"""Sweeps, learning curves, every trial's score, and matched detectors."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import p300bench
from p300bench import InputError
from p300bench._cli import main
from stored import folder, learning, record, study

JOB = ["dataset", "subject", "session", "protocol", "detector"]


def test_sizes_are_means_over_folds(tmp_path):
    sized = record("a", n_folds=2, n_train=(100, 201), n_channels=(1, 2))
    table = p300bench.report(folder(tmp_path, [sized, record("old")]))
    assert table.loc[:, "n_train":"n_channels"].fillna(-1).to_dict("list") == {
        "n_train": [150.5, 400],
        "n_channels": [1.5, -1],
    }
    assert pd.read_csv(tmp_path / "leaderboard.csv")["n_channels"].fillna(-1).tolist() == [1.5, -1]


@pytest.mark.parametrize("family", ["swept", "plain"])
def test_a_sweep_warns_everywhere_and_keeps_its_names_whole(tmp_path, capsys, monkeypatch, family):
    monkeypatch.setenv("COLUMNS", "80")
    names = [f"{family}-detector-of-a-long-name:recipe.rate_hz={rate}" for rate in (25, 50)]
    main(["report", str(folder(tmp_path, study({name: [0.7, 0.8] for name in names})))])
    out = capsys.readouterr().out
    assert set(names) <= set(out.splitlines())
    assert max(map(len, out.splitlines())) <= 80
    files = [
        (tmp_path / f"leaderboard.{kind}").read_text("utf-8") for kind in ("md", "tex", "html")
    ]
    assert ["optimistic" in text for text in (out, *files)] == [family == "swept"] * 4


def test_a_learning_curve_keeps_to_the_same_sessions(tmp_path, capsys):
    main(["report", str(folder(tmp_path, learning()))])
    points = pd.read_csv(tmp_path / "curves.csv").query("protocol == 'learning-curve'").fillna(-1)
    curves = {
        key: rows[["x", "y"]].values.tolist() for key, rows in points.groupby(["curve", "detector"])
    }
    assert curves["learning_trials", "a"] == [[40, 0.65], [200, 0.75], [400, 0.85]]
    assert curves["learning_minutes", "b"] == [[1, -1], [5, 0.6], [10, 0.6]]
    for text in (capsys.readouterr().out, (tmp_path / "leaderboard.md").read_text("utf-8")):
        assert text.count("Training trials") == 1
        assert "d/2/1" in text
        assert "b has no point at 10%" in text
        assert "Too few subjects" not in text
    assert pd.read_csv(tmp_path / "leaderboard.csv")["protocol"].nunique() == 3


def test_an_overall_curve_leaves_out_simulations_and_unknown_minutes(tmp_path):
    records = [
        record(auc=auc + share / 10, dataset=dataset, protocol=f"learning-curve:{share}", **more)
        for dataset, auc, more in (
            ("d", 0.6, {"calibration_s": (60,)}),
            ("e", 0.8, {}),
            ("sim", 0.1, {}),
        )
        for share in (0.5, 1)
    ]
    p300bench.report(folder(tmp_path, records))
    points = pd.read_csv(tmp_path / "curves.csv")
    overall = points.query("protocol == 'learning-curve' and scope == 'overall'")
    assert overall.groupby("curve")["y"].agg(list).to_dict() == {
        "learning_share": [0.75, 0.8],
        "learning_trials": [0.75, 0.8],
    }


def test_the_scores_of_a_released_store_give_its_aucs(tmp_path):
    old = shutil.copytree(Path(__file__).parents[2] / "formats" / "1", tmp_path / "old")
    ids = {"subject": str, "session": str}
    released = pd.read_csv(old / "results.csv", dtype=ids).query("status == 'ok'").set_index(JOB)
    table = p300bench.scores(old)
    assert list(table) == [*JOB, "onset_s", "label", "score", "detected", "fold"]
    assert table.groupby(JOB).ngroups == len(released)
    for job, trials in table.groupby(JOB):
        aucs = [roc_auc_score(fold["label"], fold["score"]) for _, fold in trials.groupby("fold")]
        found = [sum(aucs) / len(aucs), (trials["label"] == trials["detected"]).mean()]
        assert found == pytest.approx(released.loc[job, ["auc", "accuracy"]].tolist())
    main(["report", str(old), "--scores"])
    pd.testing.assert_frame_equal(
        pd.read_csv(old / "scores.csv", dtype=ids), table, check_dtype=False
    )


def test_scores_merge_folders_as_the_tables_do(tmp_path):
    first = folder(tmp_path / "1", [record("a", 0.6), record("b")])
    second = folder(tmp_path / "2", [record("a", 0.9)])
    other = folder(tmp_path / "3", [record("a", n_folds=2)])
    table = p300bench.scores(first, second, second, other)
    sizes = table.groupby(["dataset", "detector"]).size().to_dict()
    assert sizes == {("d", "a"): 110, ("d", "b"): 110, ("d (2)", "a"): 220}
    newest = table.query("dataset == 'd' and detector == 'a'")
    assert roc_auc_score(newest["label"], newest["score"]) == pytest.approx(0.9)
    assert p300bench.scores(folder(tmp_path / "4", [record(status="failed")])).shape == (0, 10)


def test_two_variants_of_one_folder_are_matched(tmp_path, capsys):
    out = str(folder(tmp_path, study({"x:t=0.6": [0.8], "x:t=0.4": [0.7], "other": [0.5]})))
    assert main(["compare", out, out, "--match", "x:t=0.6=x:t=0.4"]) == 1
    assert "Comparing x:t=0.4 with the baseline x:t=0.6" in capsys.readouterr().out
    table = p300bench.compare(out, out, match={"x:t=0.4": "x:t=0.6"})
    assert set(table["detector"]) == {"x:t=0.6"}
    assert table.query("measure == 'auc'")["change"].tolist() == pytest.approx([0.1])


@pytest.mark.parametrize(
    ("base", "new", "statuses"),
    [("ac", "bc", []), ("a", "ab", []), ("ab", "b", []), ("ac", "bd", ["c gone", "d added"])],
)
def test_a_match_makes_nothing_gone_or_added(tmp_path, base, new, statuses):
    sides = [folder(tmp_path / str(i), list(map(record, s))) for i, s in enumerate((base, new))]
    rows = p300bench.compare(*sides, match="a=b").query("measure == 'status'")
    assert [f"{row.detector} {row.verdict}" for row in rows.itertuples()] == statuses


@pytest.mark.parametrize(
    ("match", "said"),
    [
        ("a=z", "the new run has no 'z'.*a; b; a=b; b=a"),
        ({"z": "a"}, "the baseline has no 'z'"),
        ("a", "Write OLD=NEW"),
        ("a=b=a", "a against b=a, or as a=b against a"),
        (["a=b", "b=b"], "both a and b"),
    ],
)
def test_a_bad_match_is_explained(tmp_path, match, said):
    folder(tmp_path, [record(name) for name in ("a", "b", "a=b", "b=a")])
    with pytest.raises(InputError, match=said):
        p300bench.compare(tmp_path, tmp_path, match=match)
