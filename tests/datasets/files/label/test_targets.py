"""Which markers are targets, and what is said about the others."""

import shlex

import numpy as np
import pytest

import eeg_files as files
from eeg_files import assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=16)


def worded(targets, nontargets):
    """The trials of each class take its names in turn."""
    raw, names = EEG.raw(), np.empty(16, object)
    names[EEG.codes == 2], names[EEG.codes == 1] = np.resize(targets, 4), np.resize(nontargets, 12)
    raw.annotations.description = names.astype(str)
    return raw


def advised(raw):
    with pytest.raises(InputError, match="say which marker is the target") as error:
        read(raw)
    words = shlex.split(str(error.value).partition("add: ")[2])
    pairs = list(zip(words[::2], words[1::2], strict=True))
    return {key: [v for k, v in pairs if k == f"--{key}"] for key in ("target", "nontarget")}


@pytest.mark.parametrize(
    ("targets", "nontargets"),
    [
        (["oddball", "oddball_with_reponse"], ["standard"]),
        (["target", "target_left"], ["non-target"]),
        (["target/hit", "missed target"], ["nontarget"]),
        (["target", "target/response"], ["standard"]),
        (["Target", "TargetMiss", "target2"], ["NonTarget"]),
        (["target"], ["not target", "not_target_left"]),
        (["deviant"], ["standard", "standard after deviant"]),
        (["tone/high"], ["tone"]),
    ],
)
def test_a_word_that_fits_only_some_is_not_guessed_and_the_advice_works(targets, nontargets):
    raw = worded(targets, nontargets)
    assert_same(read(raw, **advised(raw)), EEG)


@pytest.mark.parametrize(
    ("targets", "nontargets"),
    [
        (["target/hit", "target/miss"], ["visual/non-target", "Non Target"]),
        (["oddball/oddball"], ["oddball/standard"]),
        (["rare/infrequent"], ["frequent"]),
    ],
)
def test_words_that_leave_no_doubt(targets, nontargets):
    recording = read(worded(targets, nontargets))
    assert_same(recording, EEG)
    assert recording.notes == ()


@pytest.mark.parametrize("usual", ["standard", "beep"])
def test_the_rest_of_the_targets_do_not_become_nontargets(usual):
    recording = read(worded(["oddball", "oddball_hit"], [usual]), target="oddball")
    assert (recording.events.labels.sum(), len(recording.events)) == (2, 14)
    assert noted(recording, "not scored: 'oddball_hit' (2)")


@pytest.mark.parametrize(
    "flags", [{}, {"target": "rare"}, {"target": "rare", "nontarget": "frequent"}]
)
def test_what_is_not_scored_is_counted_in_one_note(flags):
    raw = worded(["rare"], ["frequent"])
    raw.annotations.append([2.5, 3.5, 4.5], 0, ["novel", "novel", "response"])
    assert read(raw, **flags).notes == ("not scored: 'novel' (2), 'response' (1)",)
    raw.annotations.append(5.5 + np.arange(10), 0, [f"remark {n}" for n in range(10)])
    [note] = read(raw, **flags).notes
    assert note.endswith("'remark 6' (1) and 4 other markers")
