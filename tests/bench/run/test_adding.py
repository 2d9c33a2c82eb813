"""`run --add`, and what a run says of the rows that it hides."""

import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest
from sklearn.linear_model import RidgeClassifier

import p300bench
import toy
from p300bench._cli import main

LED, TONES = "sim-led:size=small", "sim-auditory:size=small"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def rows(command):
    assert main(shlex.split(command)) == 0
    table = pd.read_csv("results/results.csv")
    return {tuple(row) for row in table[["dataset", "subject", "protocol", "detector"]].values}


def test_a_detector_and_then_a_dataset_join_what_the_folder_has():
    first = rows(f"run --dataset {LED} --subjects 1 --detector chance --protocol calibration")
    both = rows("run --add --detector shrinkage-lda --recipe rate_hz=20")
    assert both == first | {(LED, 1, "calibration", "shrinkage-lda:recipe.rate_hz=20")}
    grown = rows(f"run --add --dataset {TONES} --subjects 1")
    assert grown == both | {(TONES, *row[1:]) for row in both}
    assert rows("report") == grown


def test_hidden_rows_come_back_by_the_command_that_is_printed(capsys):
    first = rows(f"run --dataset {LED} --subjects 1 --detector chance --fresh")
    assert "still stored" not in capsys.readouterr().err
    second = rows(f"run --dataset {LED} --subjects 1 --detector shrinkage-lda")
    message = capsys.readouterr().err
    assert "The earlier rows of the detector chance are still stored" in message
    assert rows(message.partition("\n  p300bench ")[2].partition("\n")[0]) == first | second
    assert "1 reused, 0 to do" in capsys.readouterr().err


def test_the_printed_python_call_keeps_its_dicts_and_its_folder(capsys):
    recipe = {"band_hz": [1, None]}
    options = {"subjects": "1", "out": "elsewhere", "jobs": 1}
    first = p300bench.run(LED, {"ridge": RidgeClassifier()}, recipe=recipe, **options)
    second = p300bench.run(TONES, "chance", **options)
    message = capsys.readouterr().err
    assert f", and of the dataset {LED} are still stored" in message
    assert "your own objects in place of <...>" in message
    call = message.partition("run:\n  ")[2].partition("\n")[0]
    both = eval(call.replace("<RidgeClassifier>", "RidgeClassifier()"))
    assert set(both["detector"]) == {*first["detector"], *second["detector"]}
    assert "1 job: 1 reused" in capsys.readouterr().err


def test_rows_on_other_data_of_the_same_name_are_not_kept(capsys):
    p300bench.run(toy.dataset(subjects="A"), "chance")
    table = p300bench.run(toy.dataset(subjects="A", amplitude=9), "shrinkage-lda", add=True)
    assert list(table["detector"]) == ["shrinkage-lda"]
    assert "rows of chance on toy, where the signals differ" in capsys.readouterr().err
    with pytest.raises(p300bench.InputError, match="how to make toy again"):
        p300bench.run(detectors="chance", add=True)


def test_a_folder_of_the_first_format_can_be_added_to():
    shutil.copytree(Path(__file__).parents[2] / "formats/1/store", "results/store")
    before = p300bench.report()
    after = p300bench.run(toy.dataset("added", subjects="A"), "chance", add=True)
    assert list(after["dataset"]) == [*before["dataset"], "added"]
