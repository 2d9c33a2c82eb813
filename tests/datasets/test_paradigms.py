"""The paradigm adapters, against examples worked by hand."""

import numpy as np
import pytest

from p300bench import Events, InputError
from p300bench_datasets import _paradigms as paradigms
from p300bench_datasets._paradigms import Stimuli

NAN = [np.nan, np.nan]
MIXED = Stimuli([0, 1, 2, 3, 4, 5], [4, 2, 9, 4, 1, 4], [0, 0, 0, 1, 1, 1])
# Two characters of four flashes on a matrix of 2 rows (codes 1, 2) and 3 columns (3, 4, 5).
WIDE = ["ABC", "DEF"]
FLASHES = Stimuli([0, 0.2, 0.4, 0.6, 3, 3.2, 3.4, 3.6], [1, 2, 4, 5, 1, 2, 3, 5])
SPELLS_BF = [1, 0, 1, 0, 0, 1, 0, 1]


def test_other_markers_are_left_out_when_the_nontarget_is_named():
    events = paradigms.oddball(MIXED, target=2, nontarget=4)
    assert events.labels.tolist() == [0, 1, 0, 0]
    assert events.onset_s.tolist() == [0, 1, 3, 5]
    assert events.run.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("target", [[1, 2], {1, 2}, range(1, 3), np.array([1.0, 2.0])])
def test_several_markers_can_be_targets_and_the_rest_nontargets(target):
    assert paradigms.oddball(MIXED, target=target).labels.tolist() == [0, 1, 0, 0, 1, 0]


def test_a_word_is_one_marker_and_not_its_letters():
    events = paradigms.auditory(Stimuli(None, ["low", "high", "h"]), target="high")
    assert events.onset_s is None
    assert events.conditions["stimulus_type"].tolist() == ["standard", "deviant", "standard"]


def test_marks_decide_the_label_whatever_the_stimulus():
    marks_s = [[0.3, 0.5], NAN, NAN, [0.4, 0.6]]
    events = paradigms.gonogo(MIXED, target=2, nontarget=4, marks_s=marks_s)
    assert events.labels.tolist() == [1, 0, 0, 1]
    assert events.conditions["stimulus_type"].tolist() == ["go", "nogo", "go", "go"]
    np.testing.assert_array_equal(events.marks_s, marks_s)
    assert paradigms.gonogo(MIXED, target=2, nontarget=4).labels.tolist() == [0, 1, 0, 0]


def test_labels_follow_from_the_text_and_characters_from_pauses():
    events = paradigms.speller(FLASHES, text="BF", matrix=WIDE)
    assert events.labels.tolist() == SPELLS_BF
    assert events.character.tolist() == [0, 0, 0, 0, 1, 1, 1, 1]
    assert (events.code.tolist(), events.grid) == (FLASHES.markers, (2, 3))


def test_a_new_run_begins_a_character():
    stimuli = Stimuli([0, 1, 2, 3], [1, 0, 1, 0], [0, 0, 1, 1])
    assert paradigms.speller(stimuli, target=1).character.tolist() == [0, 0, 1, 1]


def test_codes_and_characters_stay_with_their_flashes_when_others_are_left_out():
    codes, characters = [1, 7, 0, 2, 0, 12], [5, 5, 5, 1, 1, 5]
    events = paradigms.speller(MIXED, target=2, nontarget=4, code=codes, character=characters)
    assert events.code.tolist() == [1, 7, 2, 12]
    assert events.character.tolist() == [0, 0, 1, 2]


def test_a_text_is_checked_against_the_markers():
    stimuli = Stimuli(FLASHES.onset_s, SPELLS_BF)
    given = {"target": 1, "code": FLASHES.markers, "matrix": WIDE}
    assert paradigms.speller(stimuli, text="BF", **given).labels.tolist() == SPELLS_BF
    with pytest.raises(InputError, match="disagree on 2 of 8"):
        paradigms.speller(stimuli, text="BD", **given)


def test_a_text_names_the_symbols():
    events = paradigms.speller(FLASHES, text="BF", matrix=WIDE)
    assert np.array(events.symbols)[events.flashes()[2]].tolist() == ["B", "E"]


@pytest.mark.parametrize(("symbols", "names"), [(None, "123"), ("XYZ", "XYZ"), ("WXYZ", "123")])
def test_one_target_code_a_character_means_that_symbols_flash_singly(symbols, names):
    stimuli = Stimuli([0, 1, 2, 10, 11, 12], [0, 1, 0, 0, 0, 1])
    events = paradigms.speller(stimuli, target=1, code=[3, 1, 2, 2, 1, 3], symbols=symbols)
    assert np.argwhere(events.flashes())[:, 1].tolist() == [2, 0, 1, 1, 0, 2]
    assert (events.grid, events.symbols) == (None, tuple(names))


def test_distractors_are_not_scored():
    assert paradigms.led(MIXED, target=2, distractor=1).onset_s.tolist() == [0, 1, 2, 3, 5]
    named = paradigms.led(MIXED, target=2, nontarget=4, distractor=1)
    assert named.onset_s.tolist() == [0, 1, 3, 5]


def test_isi_and_probability_are_inferred_despite_jitter_and_a_pause():
    intervals_s = np.random.default_rng(0).uniform(1.95, 2.07, 200)
    intervals_s[100] = 60
    stimuli = Stimuli(np.cumsum(intervals_s), np.arange(200) < 28)
    conditions = paradigms.isi_pr(stimuli, target=True, day=3).conditions
    assert {name: set(values) for name, values in conditions.items()} == {
        "isi_s": {2.0},
        "target_probability": {0.15},
        "day": {3},
    }


def test_given_conditions_win_and_a_rare_target_is_not_rounded_to_zero():
    stimuli = Stimuli(np.arange(100), np.arange(100) < 2)
    conditions = paradigms.isi_pr(stimuli, target=True, isi_s=np.float32(0.5)).conditions
    assert (conditions["isi_s"][0], conditions["target_probability"][0]) == (0.5, 0.02)


@pytest.mark.parametrize(
    ("adapter", "stimuli", "given", "message"),
    [
        ("oddball", MIXED, {"target": None}, r"found are 1 \(1\), 2 \(1\), 4 \(3\), 9 \(1\)"),
        ("oddball", MIXED, {"target": 7, "nontarget": 8}, "no stimulus has the marker 7 or 8"),
        ("oddball", MIXED, {"target": 2, "nontarget": [2, 4]}, "2 is given as both"),
        ("oddball", Stimuli([], []), {"target": 2}, "no stimuli"),
        ("oddball", Stimuli([0], [1, 2]), {"target": 2}, "one onset for each of 2"),
        ("oddball", Stimuli([1, 0], [1, 2]), {"target": 2}, "never decrease"),
        ("gonogo", MIXED, {"target": 2, "marks_s": [NAN]}, "each of 6 trials"),
        ("gonogo", MIXED, {"target": 2, "marks_s": [NAN] * 5 + [[0.5, 0.3]]}, "trial 6"),
        ("gonogo", MIXED, {"target": 2, "marks_s": [[0.3, np.nan]] * 6}, "trial 1"),
        ("gonogo", MIXED, {"target": 2, "marks_s": [[300, 500]] * 6}, "in seconds"),
        ("speller", FLASHES, {}, "marker or the spelled text"),
        ("speller", FLASHES, {"text": "ABC"}, "3 characters, but the flashes fall into 2"),
        ("speller", FLASHES, {"text": "A?"}, r"holds \['\?'\]"),
        ("speller", FLASHES, {"text": "AB", "matrix": ["AB", "CD"]}, r"1 to 4.*found \[5\]"),
        ("speller", FLASHES, {"text": "AB", "matrix": ["ABC", "D"]}, "rows of one length"),
        ("speller", FLASHES, {"text": "AB", "matrix": "ABCDEF"}, "list of rows"),
        ("speller", FLASHES, {"target": 1, "code": [1, 2]}, "one code for each of 8"),
        ("speller", Stimuli(None, [1, 2]), {"text": "A"}, "onset or character"),
        ("one_at_a_time", Events([1, 0]), {"code": [1, 3], "symbols": "AB"}, r"2; found \[3\]"),
        ("led", MIXED, {"target": 2}, "non-target's or the distractor's"),
        ("led", MIXED, {"target": 2, "distractor": 2}, "both target and distractor"),
        ("isi_pr", MIXED, {"target": 2, "isi_s": 1000}, "in seconds"),
        ("isi_pr", MIXED, {"target": 2, "isi_s": "1 s"}, "in seconds"),
        ("isi_pr", MIXED, {"target": 2, "target_probability": 15}, "between 0 and 1"),
    ],
)
def test_bad_input_is_named(adapter, stimuli, given, message):
    with pytest.raises(InputError, match=message):
        getattr(paradigms, adapter)(stimuli, **given)
