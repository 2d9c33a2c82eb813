"""The `inspect` command."""

import json
import re

import eeg_files as files
import p300bench
from p300bench._cli import main

EEG = files.generate(n_trials=8)


def as_json(capfd, *words):
    assert main(["inspect", "--json", *map(str, words)]) == 0
    return json.loads(capfd.readouterr().out)


def test_json_of_a_file(tmp_path, capfd):
    path = files.brainvision(tmp_path / "a.vhdr", EEG)
    found = as_json(capfd, path, "--target", "S  2")
    expected = {"rate": 128, "channels": ["Fz", "Cz", "Pz"], "n_targets": 2, "n_nontargets": 6}
    assert found.items() >= (expected | {"warnings": []}).items()
    assert found["markers"] == {"Stimulus/S  1": 6, "Stimulus/S  2": 2}


def test_json_of_a_folder_has_totals_and_tells_of_a_damaged_file(tmp_path, capfd):
    files.edf(tmp_path / "ann.edf", EEG)
    files.fif(tmp_path / "bob_raw.fif", EEG)
    (tmp_path / "eve.edf").write_text("oops")
    found = as_json(capfd, tmp_path, "--target", "2")
    assert (found["rate"], found["n_targets"], found["n_nontargets"]) == (128, 4, 12)
    assert [row["n_targets"] for row in found["recordings"]] == [2, 2, 0]
    assert [warning[:6] for warning in found["warnings"]] == ["eve/1:"]
    assert main(["inspect", str(tmp_path / "eve.edf")]) == 2


def test_without_a_target_inspect_advises_and_run_stops(tmp_path, capfd):
    path = str(files.edf(tmp_path / "a.edf", EEG))
    advice = r"'1' \(6\), '2' \(2\).*--target 2 --nontarget 1"
    assert re.search(advice, as_json(capfd, path)["warnings"][0])
    assert main(["run", "--dataset", path, "--detector", "chance", "--out", str(tmp_path)]) == 2
    assert re.search(advice, capfd.readouterr().err)


def test_a_registered_dataset():
    table = p300bench.inspect("sim-auditory:size=small")
    recordings = [recording for _, recording in p300bench.load("sim-auditory:size=small")]
    assert table["n_targets"].tolist() == [r.events.labels.sum() for r in recordings]
