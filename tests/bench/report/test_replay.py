"""The tables, the page and the gate for replayed spellers, on constructed results."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import p300bench
from p300bench._cli import main
from stored import folder, record, replay, study

COLUMNS = ["n_selections", "selections_right", "rounds", "net_per_minute"]
COLUMNS += ["sitting_per_minute", "bits_per_minute"]


def spellers(dataset="d", n_subjects=8):
    rounds = {"slow": 6, "fast": 1, "twin": 1}
    return [
        replay(detector, [n + subject] * 5, dataset=dataset, subject=subject)
        for detector, n in rounds.items()
        for subject in range(n_subjects)
    ]


def reported(path, records):
    p300bench.report(folder(path, records))
    return {file.stem: pd.read_csv(file) for file in path.glob("*.csv")}


def test_the_csv_files_of_a_mixed_folder(tmp_path):
    files = reported(tmp_path, [replay("a", [1, 2, 3, 1], wrong=1), record("a", 0.8)])
    results = files["results"]
    assert list(results.columns[-7:]) == ["n_channels", *COLUMNS]
    assert results.loc[0, COLUMNS[:5]].tolist() == pytest.approx([4, 0.75, 1.75, 4, 4 / 3])
    assert results.loc[0, "total_s"] == 0.875
    assert results.loc[1, COLUMNS].isna().all()
    assert files["selections"].iloc[:, 4:].to_dict("list") == {
        "detector": ["a"] * 4,
        "selection": [4, 5, 6, 7],
        "chosen": ["B", "A", "A", "A"],
        "right": [False, True, True, True],
        "n_flashes": [10, 20, 30, 10],
    }
    board = files["leaderboard"].set_index("protocol")[["auc", "net_per_minute"]].fillna(-1)
    assert board.T.to_dict("list") == {"replay": [-1, 4], "blocks": [0.8, -1]}
    assert p300bench.report(tmp_path)["n_selections"].dtype == "Int64"
    assert set(p300bench.scores(tmp_path)["protocol"]) == {"blocks"}
    assert "selections" not in reported(tmp_path, [record()])


def test_a_replay_is_ranked_by_its_net_rate_with_the_usual_statistics(tmp_path):
    files = reported(tmp_path, spellers() + spellers("e", 2))
    fast, slow = (60 / (4 + 2 * (n + np.arange(8))) for n in (1, 6))
    board = files["leaderboard"].query("dataset == 'd'").set_index("detector")
    assert board["rank"].to_dict() == {"fast": 1, "twin": 1, "slow": 3}
    interval = stats.ttest_1samp(fast, 0).confidence_interval()
    assert board.loc["fast", ["net_low", "net_high"]].tolist() == pytest.approx(list(interval))
    assert board[["auc", "auc_low", "auc_high", "auc_dataset_mean"]].isna().all(axis=None)
    overall = files["leaderboard"].query("scope == 'overall'").iloc[0]
    assert overall.net_per_minute == pytest.approx((2 * fast.mean() + fast[:2].mean()) / 3)
    pair = files["pairs"].query("dataset == 'd' and other == 'slow'").iloc[0]
    assert pair.net_difference == pytest.approx(np.mean(fast - slow))
    assert pair.p_holm == pytest.approx(3 * stats.wilcoxon(fast, slow).pvalue)
    assert np.isnan(pair.auc_difference)
    assert p300bench.scores(tmp_path).empty


def test_no_table_calls_a_rate_an_auc(tmp_path, capsys):
    skip = record("picky", protocol="replay", status="skipped", reason="no Pz", subject=0)
    records = [*spellers(), *spellers("e", 2), skip, replay("picky", [2] * 5, subject=1)]
    assert main(["report", str(folder(tmp_path, records))]) == 0
    terminal = capsys.readouterr().out
    assert re.search(r"fast +6\.49 .* 1\.000 +3\.5 ", terminal)
    page = (tmp_path / "leaderboard.html").read_text().partition("<main>")[2].partition("</main>")
    texts = [page[0], *((tmp_path / f"leaderboard.{kind}").read_text() for kind in ("md", "tex"))]
    for text in (terminal, *texts):
        assert not re.search(r"AUC|\bnan\b|all no|Always no", text)
    for text in texts:
        assert all(word in text for word in ("Net a minute", "Sitting a minute", "Rounds", "6.49"))


def test_the_curves_on_a_worked_example(tmp_path):
    curves = reported(tmp_path, [replay("a", [1, 2, 3, 3, 1], wrong=1)])["curves"].dropna(
        subset="y"
    )
    found = {name: dict(zip(rows.x, rows.y, strict=True)) for name, rows in curves.groupby("curve")}
    assert found == {
        "seconds_by_round_limit": {1: 6, 2: 7.2, 3: 8},
        "right_by_round_limit": {1: 0.2, 2: 0.4, 3: 0.8},
        "right_by_selection": {4: 0, 5: 1, 6: 1, 7: 1, 8: 1},
        "stated_by_probability": {0.6: 0.5, 1: 0.96},
        "right_by_probability": {0.6: 0, 1: 0.8},
    }


def test_subjects_with_one_selection_are_ranked_with_a_warning(tmp_path):
    records = [replay("a", [3], wrong=subject % 2, subject=subject) for subject in range(4)]
    board = reported(tmp_path, records)["leaderboard"]
    assert board.loc[0, COLUMNS[:4]].tolist() == pytest.approx([1, 0.5, 3, 3])
    assert "4 sessions with a single selection" in (tmp_path / "leaderboard.md").read_text()


@pytest.mark.parametrize(
    ("rounds", "wrong", "options", "verdict"),
    [
        ([3] * 9 + [5], 0, {}, "same"),  # 104 s for 100 s
        ([3] * 9 + [6], 0, {}, "worse"),
        ([3] * 10, 1, {}, "worse"),
        ([3] * 10, 1, {"rate_tolerance": 0.25}, "same"),
        ([3] * 10, 1, {"tolerance": 0.9}, "worse"),
        ([2] * 10, 0, {}, "better"),
    ],
)
def test_the_gate_holds_the_net_rate(tmp_path, rounds, wrong, options, verdict):
    others = study({"a": [0.8]})
    base = folder(tmp_path / "base", [replay("a", [3] * 10), *others])
    new = folder(tmp_path / "new", [replay("a", rounds, wrong), *others])
    table = p300bench.compare(base, new, **options).set_index("measure")
    assert table.loc["net_per_minute", ["base", "verdict"]].tolist() == [pytest.approx(6), verdict]
    assert table["regression"].sum() == (verdict == "worse")


def test_the_gate_on_the_command_line(tmp_path, capsys):
    base, new, none = (
        str(folder(tmp_path / f"{n}", [replay("a", [3] * 10, n)])) for n in (0, 1, 9)
    )
    assert main(["compare", base, new]) == 1
    assert "| net a minute | 6.000 | 4.800 | -20.0% | ❌ worse |" in capsys.readouterr().out
    assert main(["compare", base, new, "--rate-tolerance", "0.25"]) == 0
    assert main(["compare", none, base]) == 0
    assert main(["compare", base, new, "--rate-tolerance", "5"]) == 2
    assert "such as 0.05 for 5%" in capsys.readouterr().err
