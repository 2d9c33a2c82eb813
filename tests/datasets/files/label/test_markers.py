"""Markers as people name them, and as recorders spoil them."""

import numpy as np
import pytest

import eeg_files as files
from eeg_files import FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=12)


def with_markers(*extra):
    raw = EEG.raw()
    for sample, name in extra:
        raw.annotations.append(sample / RATE_HZ, 0, name)
    return raw


@pytest.mark.parametrize("spoken", [2, "2", 2.0, "S  2", "s2", "Stimulus/S  2", "stimulus/S 2"])
def test_as_people_say_them(spoken):
    raw = EEG.raw({1: "Stimulus/S  1", 2: "Stimulus/S  2"})
    raw.annotations.append([2.5, 3.5, 4.5], 0, ["Response/R  2", "Comment/hello", "start"])
    recording = read(raw, target=spoken)
    assert_same(recording, EEG)
    assert recording.notes == ("not scored: 'Comment/hello' (1), 'Response/R  2' (1), 'start' (1)",)


def test_a_code_is_not_a_part_of_a_longer_one():
    raw = with_markers((300, "12"), (430, "21"))
    assert_same(read(raw, **FLAGS), EEG)
    guessed = read(raw, target=2)
    assert len(guessed.events) == 14
    assert noted(guessed, "taken as non-targets: '1' (9), '12' (1), '21' (1)")
    assert len(read(raw, target=2, nontarget="1,12").events) == 13


def test_without_flags_the_markers_and_the_flags_are_told():
    with pytest.raises(InputError, match=r"'1' \(9\), '2' \(3\).*--target 2 --nontarget 1$"):
        read(EEG.raw())


def test_two_on_one_sample():
    doubled = read(with_markers((EEG.onsets[0], str(EEG.codes[0]))), **FLAGS)
    assert_same(doubled, EEG)
    assert noted(doubled, "twice on one sample")
    assert_same(read(with_markers((EEG.onsets[0] + 1, str(EEG.codes[0]))), **FLAGS), EEG)
    assert_same(read(with_markers((EEG.onsets[0], "99")), **FLAGS), EEG)
    torn = read(with_markers((EEG.onsets[0], str(3 - EEG.codes[0]))), **FLAGS)
    assert_same(torn, EEG.but(onsets=EEG.onsets[1:], codes=EEG.codes[1:]))
    assert noted(torn, "two different markers on one sample")


def test_a_marker_for_every_stimulus_and_another_for_targets():
    raw = with_markers(*((onset, "1") for onset in EEG.onsets[EEG.codes == 2]))
    assert_same(read(raw, **FLAGS), EEG)


def test_a_code_held_for_many_samples():
    given = {"rate_hz": RATE_HZ, "channels": EEG.channels, **FLAGS}
    assert_same(read(EEG.data, labels=EEG.trigger(held=40), **given), EEG)
    slow = EEG.trigger(held=40)
    slow[EEG.onsets[EEG.codes == 2][0]] = 1  # one line of the port switches a sample early
    slow[EEG.onsets[EEG.codes == 2][1] + 40] = 1  # or late
    assert_same(read(EEG.data, labels=slow, **given), EEG)
    assert noted(read(EEG.data, labels=EEG.trigger(held=200), **given), "does not return to 0")
    longer = files.generate(n_trials=80)
    with pytest.raises(InputError, match=r"one class only.*does not return to 0"):
        read(longer.data, labels=longer.trigger(held=200), **given)


@pytest.mark.parametrize("rest", [-1, np.nan])
def test_zero_is_a_code_where_something_else_is_the_rest(rest):
    labels = np.where(EEG.trigger(), EEG.trigger() - 1, rest)
    given = {"rate_hz": RATE_HZ, "channels": EEG.channels, "target": 1, "nontarget": 0}
    assert_same(read(EEG.data, labels=labels, **given), EEG)


def test_none_at_all():
    with pytest.raises(InputError, match="no markers"):
        read(EEG.raw().set_annotations(None), **FLAGS)


@pytest.mark.parametrize("flags", [{}, {"target": 1}, FLAGS])
def test_one_class_only(flags):
    with pytest.raises(InputError, match=r"one class only.*'1' \(12\)"):
        read(EEG.but(codes=np.ones(12, int)).raw(), **flags)


def test_a_marker_in_both_classes():
    with pytest.raises(InputError, match="both target and non-target"):
        read(EEG.raw(), target=2, nontarget=[1, "S 2"])


def test_a_swap_is_suspected():
    assert noted(read(EEG.raw(), target=1, nontarget=2), "swapped")


def test_too_near_the_end():
    short = EEG.but(data=EEG.data[:, : EEG.onsets[-1] + 20])
    recording = read(short.raw(), **FLAGS)
    assert_same(recording, short)
    assert noted(recording, "1 trial within 0.8 s of the end")
