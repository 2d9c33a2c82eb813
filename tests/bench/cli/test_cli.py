import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import p300bench
from p300bench._cli import COMMANDS, main
from probes import MEAN_SOURCE

SMALL = ["--dataset", "sim-auditory:size=small"]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path / "data"))
    (tmp_path / "mine.py").write_text(
        MEAN_SOURCE + "NUMBER = 3\nclass Raises(Mean):\n    def fit(self, trials): 1 / 0\n"
    )
    (tmp_path / "broken.py").write_text("\nimport no_such_module\n")


def test_help_imports_no_numerical_library():
    script = f"""
import contextlib, sys
import p300bench
from p300bench._cli import main
for words in [[], *([command] for command in {list(COMMANDS)})]:
    with contextlib.suppress(SystemExit):
        main([*words, "--help"])
assert "numpy" not in sys.modules
"""
    assert b"--scheduler" in subprocess.check_output([sys.executable, "-c", script])


def test_a_run_writes_its_files_and_prints_the_leaderboard(tmp_path, capsys):
    words = ["run", *SMALL, "--detector", "chance", "--detector", "mine.py:Mean", "--jobs", "1"]
    assert main(words) == 0
    assert "mine:Mean" in capsys.readouterr().out
    for name in ("results.csv", "stages.csv", "leaderboard.md", "leaderboard.html"):
        assert "mine:Mean" in (tmp_path / "results" / name).read_text("utf-8")
    assert main(["run", *SMALL, "--detector", "chance"]) == 0
    assert "0 to do" in capsys.readouterr().err
    assert set(pd.read_csv(tmp_path / "results/results.csv")["detector"]) == {"chance"}


def test_a_failed_job_gives_status_1(tmp_path, capsys):
    words = ["--detector", "mine.py:Raises", "--detector", "chance", "--subjects", "1"]
    assert main(["run", *SMALL, *words]) == 1
    assert "ZeroDivisionError" in capsys.readouterr().out
    assert list(pd.read_csv(tmp_path / "results/results.csv")["status"]) == ["failed", "ok"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run --detector shrinkage-ldb", "Did you mean shrinkage-lda"),
        ("run --dataset akimpec", "Did you mean akimpech"),
        ("run --dataset Speller", "gtec-speller"),
        ("run --protocol cross-subjects", "Did you mean cross-subject"),
        ("run --suite quik", "Did you mean quick"),
        ("run --suite none.toml", "does not exist"),
        ("run --dataset gtec-speller --subjects s1", "Did you mean S1"),
        ("run --dataset gtec-speller", "p300bench fetch gtec-speller"),
        ("run --suite public", "nothing to run"),
        ("run --dataset none/x.edf", "no file or folder"),
        ("run --dataset sim-led:sise=small", "Did you mean size"),
        ("run --detector chance:sed=1", "Did you mean seed"),
        ("run --detector chance:seed=x", "takes a value like 0"),
        ("run --detector viana-variance:balanced=2", "takes a value like true"),
        ("run --detector chance:seed=0,5", "decimal point"),
        ("run --detector none.py:X", "does not exist"),
        ("run --detector mine.py", "mine.py:MyDetector"),
        ("run --detector mine.py:mean", "Did you mean Mean"),
        ("run --detector mine.py:NUMBER", "not a detector"),
        ("run --detector broken.py:X", "'no_such_module' (line 2 of broken.py)"),
        ("run --detector mine:Mean", "FILE.py:OBJECT"),
        ("run --detector mine.py:Mean()", "plain name"),
        ("run --target 2", "--dataset PATH"),
        ("run --jobs 0", "above 0"),
        ("run --timeout nan", "above 0"),
        ("run --seed -1", "between 0 and"),
        ("run --detector chance --out mine.py", "cannot write"),
        ("fetch gtec", "Did you mean gtec-speller"),
        ("fetch gtec-speller", "P300BENCH_OFFLINE"),
        ("list detector-s", "Did you mean detectors"),
        ("check chanse", "Did you mean chance"),
        ("new chance", "installed already"),
        ("new ../x", "cannot name a detector"),
        ("new x --out .", "exists already"),
        ("reproduce jensen", "Did you mean jansen"),
    ],
)
def test_bad_input_gives_status_2_and_the_cause(words, message, capsys, tmp_path):
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "results").exists()


def test_list_shows_credit_and_licence(capsys):
    assert main(["list"]) == 0
    shown = capsys.readouterr().out
    for text in ("viana-variance", "cross-subject", "no licence stated", "Ledesma", "0 of 25"):
        assert text in shown


def test_speed_reports_each_stage_its_growth_and_failures(tmp_path):
    detectors = ["--detector", "viana-variance", "--detector", "mine.py:Raises"]
    assert main(["speed", *detectors, "--trials", "40", "--repeats", "1"]) == 1
    table = pd.read_csv(tmp_path / "results/speed.csv").set_index("part")
    assert {"read CSV", "filter", "epoch", "metrics"} <= set(table.loc["harness", "stage"])
    own = table.loc["viana-variance"]
    assert own["stage"].nunique() > 2
    assert own[["ms", "x4_samples", "peak_mb", "one_trial_p99_ms"]].notna().all(axis=None)
    assert "ZeroDivisionError" in table.loc["mine:Raises", "reason"]


@pytest.mark.parametrize(("words", "near"), [("rum", "run"), ("run --datset x", "--dataset")])
def test_a_mistyped_command_or_flag_gets_the_nearest(words, near, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    assert f"Did you mean {near}?" in capsys.readouterr().err


def test_python_takes_numpy_values_and_generators_and_names_a_mistyped_keyword():
    detectors = (name for name in ["chance"])
    table = p300bench.run(SMALL[1], detectors, subjects=np.array([2]), seed=np.int64(4))
    assert table[["subject", "detector", "seed"]].to_numpy().tolist() == [["2", "chance", 4]]
    with pytest.raises(p300bench.InputError, match="Did you mean detectors"):
        p300bench.run(SMALL[1], detector="chance")
