"""The protocol `replay`, through whole runs."""

import os
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

import p300bench
import toy
from p300bench import InputError
from p300bench._evaluate.replay import replay_scores
from p300bench._model.results import Replayed
from probes import ids, records
from spellers import are_right, dataset, recording, spell


def replays(out):
    return {name: record.replayed for name, record in records(out).items()}


def test_the_scores_on_a_worked_example():
    """Three right and one wrong, in 60 flashes of 0.2 s and four pauses of 2 s: 20 s."""
    leading = np.array([[0, -1], [1, -1], [3, 2], [0, -1]])
    columns = {
        "attended": np.arange(4),
        "n_flashes": np.array([12, 12, 24, 12]),
        "leading": leading,
    }
    rest = dict.fromkeys(("selection", "onset_s", "probability"))
    found = replay_scores(Replayed(tuple("ABCD"), 12, 0.2, 2.0, 40.0, **columns, **rest))
    bits = 2 + 0.75 * np.log2(0.75) + 0.25 * np.log2(0.25 / 3)
    assert list(found.values()) == pytest.approx([4, 0.75, 1.25, 6, 2, bits * 12])


def test_a_run_makes_the_choices_of_a_live_loop_and_is_reused(tmp_path):
    data = recording(n_selections=8, amplitude=1.5)
    detectors = {"lda": "shrinkage-lda", "pipeline": LogisticRegression(), "ours": "self-taught"}
    p300bench.run(dataset(data), detectors, "replay", out=tmp_path, jobs=2)
    for name, found in replays(tmp_path).items():
        histories = spell(p300bench.make_decoder(detectors[name.detector]), data, 3, chunk=50)
        assert found.n_rounds.tolist() == [len(history) for history in histories]
        assert found.right.tolist() == are_right(histories, data).tolist()
        assert found.calibration_s == pytest.approx(3 * (36 * 0.2 + 4))
        assert found.right.mean() >= 0.8
        assert found.n_rounds.min() < 6
    before = ids(tmp_path)
    p300bench.run(dataset(data), detectors, "replay", out=tmp_path)
    assert ids(tmp_path) == before


def test_changing_the_labels_of_the_replayed_selections_changes_no_choice(tmp_path):
    data = recording(amplitude=1.5)
    labels = data.events.labels.copy()
    labels[108:] = np.random.default_rng(0).permutation(labels[108:])
    labels[-36:] = False
    other = replace(data, events=replace(data.events, labels=labels))
    names = ["toeplitz-lda", "kindermans-em", "self-taught"]
    p300bench.run(dataset(data, other), names, "replay", out=tmp_path, jobs=1)
    found = list(replays(tmp_path).values())
    for true, false in zip(found[:3], found[3:], strict=True):
        np.testing.assert_array_equal(true.leading, false.leading)
        np.testing.assert_array_equal(true.probability, false.probability)
        assert false.attended[-1] == -1


class Watcher:
    """Sure of the first symbol after two rounds. Leaves what it was given in the file SEEN."""

    def fit(self, calibration):
        self.calibration, self.rounds, self.n = calibration, [], 0

    def decode(self, flashes):
        self.rounds.append(flashes)
        self.n += 1
        n_symbols = flashes.lit.shape[1]
        return np.eye(n_symbols)[0] if self.n >= 2 else np.full(n_symbols, 1 / n_symbols)

    def finish(self):
        self.n = 0
        Path(os.environ["SEEN"]).write_bytes(pickle.dumps((self.calibration, self.rounds)))


@pytest.mark.parametrize(("stop", "n_rounds"), [("0.9", 2), ("none", 6)])
def test_a_decoder_gets_no_label_and_no_skipped_round(stop, n_rounds, tmp_path, monkeypatch):
    monkeypatch.setenv("SEEN", str(tmp_path / "seen"))
    data = dataset(recording(0), recording(1))
    protocol = f"replay:calibration=1,others=true,stop={stop}"
    p300bench.run(data, f"{__file__}:Watcher", protocol, out=tmp_path, jobs=1)
    calibration, rounds = pickle.loads((tmp_path / "seen").read_bytes())
    assert [(len(one), one.trials.own.all()) for one in calibration] == [(216, False), (36, True)]
    assert all(one.trials.labels is None and one.selection is None for one in rounds)
    onset_s = recording(1).events.onset_s.reshape(6, 6, 6)[1:, :n_rounds]
    np.testing.assert_array_equal([one.onset_s for one in rounds], onset_s.reshape(-1, 6))


class NotFinite(Watcher):
    def decode(self, flashes):
        return np.full(flashes.lit.shape[1], np.nan)


class TooMuch(Watcher):
    def decode(self, flashes):
        return np.full(flashes.lit.shape[1], 0.2)


def test_what_cannot_be_replayed_is_skipped_or_fails_with_the_reason(tmp_path):
    detectors = [NotFinite, TooMuch, "shrinkage-lda"]
    protocols = ["replay:calibration=0", "replay:calibration=6", "calibration"]
    data = [dataset(recording()), toy.dataset(subjects="A")]
    table = p300bench.run(data, detectors, protocols, out=tmp_path)
    speller, oddball = (rows for _, rows in table.groupby("dataset", sort=False))
    assert list(speller["status"]) == ["failed"] * 2 + ["skipped"] * 4 + ["ok"]
    causes = ["NaN or infinite", "add up to 1.8", "needs training", "leaves none to replay"]
    assert all(cause in reason for cause, reason in zip(causes, speller["reason"], strict=False))
    assert oddball["reason"][:6].str.contains("which symbols each flash lit").all()
    assert p300bench.check(TooMuch)["status"][0] == "failed"


def test_other_subjects_can_stand_in_for_a_calibration_and_flashes_may_be_missing(tmp_path):
    whole = [recording(seed) for seed in range(3)]
    kept = np.random.default_rng(0).random(216) > 0.2
    data = dataset(*(replace(one, events=one.events.take(kept)) for one in whole))
    protocol = "replay:calibration=0,others=true"
    p300bench.run(data, "shrinkage-lda:recipe.rate_hz=tune[20,40]", protocol, out=tmp_path)
    assert np.mean([one.right for one in replays(tmp_path).values()]) > 0.85


@pytest.mark.parametrize(
    ("detector", "protocol", "cause"),
    [
        ("chance", "replay:stop=2", "stop of replay must be"),
        ("chance", "replay:calibration=0.2", "calibration of replay must be"),
        ("chance", "replay:pause=1", "Known: calibration, stop, pause_s, others"),
        ("chance", "replay:3", "as key=value"),
        ("self-taught", "within-session", "only under --protocol replay"),
    ],
)
def test_bad_settings_are_refused(detector, protocol, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        p300bench.run(toy.dataset(), detector, protocol, out=tmp_path)
