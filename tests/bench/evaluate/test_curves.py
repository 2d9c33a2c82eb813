import numpy as np
import pytest
from scipy import stats
from sklearn.metrics import roc_curve

from p300bench import Detections, Events, InputError, Scored
from p300bench._evaluate import curves
from p300bench._evaluate.speller import bits, spelling


def scored(labels, score, fold=0, **columns):
    score = np.asarray(score, dtype=float)
    folds = np.broadcast_to(fold, len(score))
    return Scored(Events(labels, **columns), Detections(score, score > 0), folds)


@pytest.mark.parametrize("digits", [0, 8])
def test_roc_is_scikit_learns_with_and_without_ties(digits):
    rng = np.random.default_rng(0)
    labels = np.arange(307) < 50
    score = (rng.standard_normal(307) + labels).round(digits)
    alarms, hits, _ = roc_curve(labels, score)
    found = curves.roc(curves.classes_by_fold(scored(labels, score)))
    np.testing.assert_allclose(found, np.interp(curves.FALSE_ALARM_RATES, alarms, hits))


def test_combining_trials_raises_the_auc_as_theory_says_despite_the_folds_offsets():
    rng = np.random.default_rng(0)
    labels, fold = rng.random(40_000) < 0.3, np.arange(40_000) // 10_000
    score = rng.standard_normal(40_000) + 0.5 * labels + 10 * fold
    expected = stats.norm.cdf(0.5 * np.sqrt(np.array(curves.N_COMBINED) / 2))
    found = curves.combined_auc(curves.classes_by_fold(scored(labels, score, fold)))
    np.testing.assert_allclose(found, expected, atol=0.015)


def test_conditions_are_scored_apart_and_a_jitter_is_not():
    labels = np.arange(40) % 2 == 0
    isi_s = np.repeat([0.5, 2.0], 20)
    conditions = {"isi_s": isi_s, "jitter_s": np.arange(40) / 40, "hand": "left"}
    one = scored(labels, np.where(isi_s > 1, labels, ~labels), conditions=conditions)
    assert curves.auc_by_condition(one) == {"isi_s": {0.5: 0, 2.0: 1}, "hand": {"left": 0.5}}


def speller(scores, **more):
    """A 2 × 2 grid flashed every 0.25 s, whose wanted cell is always codes 1 and 3."""
    character = np.repeat(np.arange(len(scores)), [len(one) for one in scores])
    code = np.concatenate([np.arange(len(one)) % 4 + 1 for one in scores])
    onset_s = np.arange(len(code)) * 0.25 + character * 5
    columns = {"onset_s": onset_s, "character": character + 7, "code": code, "grid": (2, 2)}
    return scored(code % 2 == 1, np.concatenate(scores), **columns, **more)


def test_spelling_on_a_worked_example():
    right_at_once = [1, 0, 1, 0, 1, 0, 1, 0]
    right_once_summed = [0, 1, 1, 0, 3, 0, 0, 0]
    found = spelling(speller([right_at_once, right_once_summed]))
    assert found.characters_right.tolist() == [0.5, 1]
    half_right_bits = 2 + 0.5 * np.log2(0.5) + 0.5 * np.log2(0.5 / 3)
    assert found.recorded_pause_s == 5
    assert found.bits_per_minute == pytest.approx([half_right_bits * 60 / 6, 2 * 60 / 7])


def test_the_time_between_two_runs_is_no_pause():
    found = spelling(speller([[1, 0, 1, 0]] * 2, run=np.repeat([0, 1], 4)))
    assert found.recorded_pause_s is None
    assert found.bits_per_minute == pytest.approx([2 * 60 / (1 + 4)])


@pytest.mark.parametrize("coded", [True, False])
def test_buttons_that_flash_alone_and_in_random_order(coded):
    button = np.array([0, 1, 1, 2, 0, 2, 1])
    score = [0, 1, 0, 0.5, 0, 3, 9]  # the second wins the first repetition, and the third both
    columns = {"lit": np.eye(3)[button], "code": button + 1 if coded else None}
    found = spelling(scored(button == 2, score, onset_s=range(7), character=[0] * 7, **columns))
    assert found.characters_right.tolist() == [0, 1]
    assert found.bits_per_minute == pytest.approx([0, np.log2(3) * 60 / (6 + 4)])


def test_a_grid_lights_its_rows_and_columns():
    events = Events([True, False], code=[2, 5], grid=(2, 3), symbols="ABCDEF")
    assert ["".join(np.compress(lit, events.symbols)) for lit in events.flashes()] == ["DEF", "CF"]


@pytest.mark.parametrize(
    ("layout", "cause"),
    [
        ({"lit": [1, 0]}, "a row for each trial"),
        ({"lit": np.eye(3)}, r"expected \(2, 3\)"),
        ({"lit": np.eye(2), "symbols": "ABC"}, "names 3 of 2"),
    ],
)
def test_a_layout_that_does_not_fit_is_refused(layout, cause):
    with pytest.raises(InputError, match=cause):
        Events([True, False], **layout)


def test_equal_scores_spell_at_chance():
    found = spelling(speller([[0] * 8]))
    assert found.characters_right.tolist() == [0.25, 0.25]
    assert found.bits_per_minute == pytest.approx([0, 0])


def test_a_character_counts_only_for_its_whole_repetitions():
    found = spelling(speller([[1, 0, 1, 0] * 3, [0, 1, 1, 0, 9, 0], [1, 0, 1, 0] * 2, [1, 0, 1]]))
    assert found.characters_right == pytest.approx([2 / 3, 1])


def test_bits_of_a_6_by_6_speller():
    assert bits(np.array([1, 0.8, 1 / 36, 0]), 36) == pytest.approx([5.17, 3.422, 0, 0], abs=1e-3)


def test_no_spelling_without_codes():
    assert spelling(scored([True, False], [1, 0])) is None
