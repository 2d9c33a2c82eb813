import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import stored
from p300bench._report.boards import boards_of, headlines
from p300bench._report.collection import collect
from p300bench._report.tables import short_ranking
from p300bench._report.verdict import about_unranked, verdict
from stored import record, study

GOOD = [0.80, 0.84, 0.78, 0.90, 0.86, 0.82, 0.75, 0.88]
ALIKE = [0.81, 0.82, 0.79, 0.88, 0.87, 0.81, 0.76, 0.87]
POOR = [0.60, 0.66, 0.57, 0.71, 0.62, 0.64, 0.58, 0.63]


def boards(records):
    return boards_of(collect([(stored.InMemory(records), stored.run_of(records))]))


def ranks(board):
    return {standing.detector: standing.rank for standing in board.standings}


def test_sessions_are_averaged_within_a_subject_first():
    often = [record(auc=0.9, subject="A", session=name) for name in "123"]
    (board,) = boards([*often, record(auc=0.5, subject="B")])
    assert board.standings[0].means["auc"] == pytest.approx(0.7)
    assert (board.standings[0].n_subjects, board.standings[0].n_sessions) == (2, 4)


def test_a_dataset_weighs_the_root_of_its_subjects():
    large = study({"a": [0.80] * 16, "b": [0.70] * 16}, dataset="large")
    small = study({"a": [0.60], "b": [0.80]}, dataset="small")
    means = {s.detector: s.means for s in boards(large + small)[0].standings}
    assert [means[name]["auc"] for name in means] == pytest.approx([0.76, 0.72])
    assert [means[name]["auc_dataset_mean"] for name in "ab"] == pytest.approx([0.7, 0.75])


def test_ties_share_a_rank_and_tests_are_scipys_with_holms_correction():
    (board,) = boards(study({"poor": POOR, "alike": ALIKE, "good": GOOD}))
    assert ranks(board) == {"good": 1, "alike": 1, "poor": 3}
    assert [standing.tied for standing in board.standings] == [True, True, False]
    close = board.pairs["good", "alike"]
    assert close.p_holm == pytest.approx(stats.wilcoxon(np.subtract(GOOD, ALIKE).round(9)).pvalue)
    assert (close.wins, close.losses) == (4, 4)
    assert board.pair("poor", "good")[1:] == (3 * 2 / 2**8, 0, 8, True)
    assert board.standings[0].interval == pytest.approx(
        stats.t.interval(0.95, 7, np.mean(GOOD), stats.sem(GOOD))
    )
    assert verdict(board).best.short == "A tie of good and alike"
    assert "best" not in str(verdict(board)).lower()


def test_no_rank_holds_two_detectors_that_are_told_apart():
    erratic = np.add(GOOD, [0.09, -0.08] * 4).tolist()
    (board,) = boards(study({"erratic": erratic, "good": GOOD, "less": [a - 0.01 for a in GOOD]}))
    assert ranks(board) == {"erratic": 1, "good": 1, "less": 3}


def test_a_clear_lead_is_best_and_too_few_subjects_give_no_rank():
    clear = verdict(boards(study({"good": GOOD, "poor": POOR}))[0])
    assert (clear.best.short, clear.sure.short) == ("Best: good", "A significant lead")
    assert "winning on 8 and losing on 0 of 8 subjects" in clear.sure.detail
    assert clear.cost.short == "875 ms a session"
    (few,) = boards(study({"good": GOOD[:5], "poor": POOR[:5]}))
    assert ranks(few) == {"good": None, "poor": None}
    assert verdict(few).best.short == "Too few subjects to rank"
    assert "needs 6 subjects" in str(verdict(few))
    assert "best" not in str(verdict(few)).lower()


def test_simulated_unranked_and_leaky_results_stay_out_of_the_real_overall_rank():
    records = study({"a": [0.8], "b": [0.7]}, dataset="x")
    records += study({"a": [0.8], "b": [0.7]}, dataset="y")
    for dataset in ("sim-1", "sim-2", "unranked"):
        records += study({"a": [0.1], "b": [1.0]}, dataset=dataset)
    for dataset in "xy":
        records += study({"a": [0.1], "b": [1.0]}, dataset=dataset, protocol="leaky")
    found = boards(records)
    assert [(b.datasets, b.kind, b.leader.detector) for b in found if b.overall] == [
        (("x", "y"), "real", "a"),
        (("sim-1", "sim-2"), "simulated", "b"),
    ]
    assert [board.title for board in headlines(found)[2:]] == [
        "unranked, blocks (real; in no overall rank)",
        "x, leaky (real; prone to leak, in no overall rank)",
        "y, leaky (real; prone to leak, in no overall rank)",
    ]


def test_a_detector_with_a_gap_is_not_ranked_but_compared_where_it_finished():
    aucs = {"gap": [*ALIKE, None], "honest": [*GOOD, 0.49], "floor": [0.5] * 9}
    (board,) = boards(study(aucs))
    assert ranks(board) == {"honest": 1, "floor": 2, "gap": None}
    assert not board.standings[2].best_trade_off
    assert board.pair("gap", "floor").ahead
    (text,) = about_unranked(board)
    assert "finished 8 of 9 sessions" in text
    assert "behind honest, winning on 4 and losing on 4 of 8 subjects" in text
    assert "significantly ahead of floor" in text


@pytest.mark.parametrize(
    ("complete", "expected"), [(ALIKE, "No significant lead"), (POOR, "It only finished more")]
)
def test_no_lead_is_claimed_over_a_rival_that_has_a_gap(complete, expected):
    aucs = {"complete": [*complete, 0.8], "floor": [0.5] * 9, "gap": [*GOOD, None]}
    best, sure, _ = verdict(boards(study(aucs))[0])
    assert (best.short, sure.short) == ("No clear lead for complete", expected)
    assert "behind gap" in sure.detail


def test_nobody_is_ranked_if_all_have_gaps():
    (board,) = boards(study({"a": [*GOOD, None], "b": [None, *POOR]}))
    assert ranks(board) == {"a": None, "b": None}
    assert verdict(board).best.short == "No detector finished every session"


def test_a_session_that_nobody_can_do_counts_against_nobody():
    (board,) = boards(study({"a": [*GOOD, None], "b": [*POOR, None], "none": [None] * 9}))
    assert (board.n_sessions, board.n_subjects) == (8, 8)
    assert ranks(board) == {"a": 1, "b": 2, "none": None}


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["skipped", "failed", "timeout"]), st.booleans())
def test_leaving_out_the_hardest_jobs_never_gains_rank(seed, status, gaps):
    rng = np.random.default_rng(seed)
    places = [("x", s) for s in range(7)] + [("y", 0), ("y", 1), ("z", 0)]
    aucs = {
        (detector, *place): rng.uniform(0.3, 0.9) if rng.random() > 0.05 * gaps else None
        for detector in "abc"
        for place in places
    }
    own = sorted((key for key in aucs if key[0] == "a" and aucs[key]), key=aucs.get)
    dropped = dict.fromkeys(own[: rng.integers(1, 4)])

    def ranks_of_a(aucs):
        records = [
            record(d, auc or 0, dataset=dataset, subject=subject, status="ok" if auc else status)
            for (d, dataset, subject), auc in aucs.items()
        ]
        return {b.overall or b.datasets: ranks(b)["a"] or np.inf for b in boards(records)}

    before, after = ranks_of_a(aucs), ranks_of_a(aucs | dropped)
    assert all(after[board] >= before[board] for board in after)


def test_the_best_trade_offs_are_those_that_nothing_beats_in_both():
    entries = {"fast": (0.6, 1), "slow": (0.9, 9), "middle": (0.8, 3), "beaten": (0.7, 4)}
    entries["chance"] = (0.5, 0.1)
    (board,) = boards(
        [record(d, auc, timings=stored.timings(prepare_s=s)) for d, (auc, s) in entries.items()]
    )
    assert {s.detector for s in board.standings if s.best_trade_off} == {"fast", "middle", "slow"}


def test_the_table_shows_channels_and_where_a_method_is_adapted():
    told = {"notes": ("adapted: no marks",), "n_channels": (1,)}
    records = [record("som", 0.6, subject=s, **told) for s in "AB"]
    records += [record("some", 0.7, subject="A", **told), record("some", 0.7, subject="B")]
    records += [record("lda", subject=s, n_channels=(n,)) for s, n in (("A", 8), ("B", 4))]
    table = short_ranking(boards(records)[0]).only(["Detector", "Channels", "Adapted"])
    assert [list(map(str, row)) for row in table.rows] == [
        ["lda", "6", ""],
        ["some", "1", "1 of 2"],
        ["som", "1", "all"],
    ]
