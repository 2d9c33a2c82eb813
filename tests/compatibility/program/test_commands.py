"""Type each command, with every flag."""

import json
import shlex
import shutil
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path

import pandas as pd

from compatibility import surface
from compatibility.program import lab
from compatibility.program.columns import assert_files

HERE = Path(__file__).parent


def shell(line, status=0):
    """Returns what the command printed, or its error message."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as errors:
        try:
            found = surface.console_script()(shlex.split(line)[1:])
        except SystemExit as stop:
            found = stop.code
    assert found == status, errors.getvalue()
    return (errors if status == 2 else out).getvalue()


def test_version_help_and_list():
    assert shell("p300bench --version").startswith("p300bench ")
    assert "reproduce" in shell("p300bench --help")
    assert "cross-subject" in shell("p300bench list protocols")
    assert "shrinkage-lda" in shell("p300bench list")


def test_run_report_and_compare():
    lab.write_folder()
    shutil.copy(HERE / "lab.py", "mine.py")
    printed = shell("""
        p300bench run --dataset raw --detector mine.py:Peak --detector chance:seed=1
            --protocol calibration --protocol cross-session --subjects ann --sessions am,pm
            --target 7 --nontarget 5 --rate 100 --unit uV --channels Cz,Pz --paradigm oddball
            --seed 3 --jobs 1 --timeout 120 --fresh --repeats 2 --out first
    """)
    assert "mine:Peak" in printed
    table = pd.read_csv("first/results.csv")
    assert table["status"].tolist() == ["ok"] * 8
    assert (set(table["subject"]), set(table["session"])) == ({"ann"}, {"am", "pm"})
    assert set(table["detector"]) == {"mine:Peak", "chance:seed=1"}
    assert (set(table["protocol"]), set(table["seed"])) == ({"calibration", "cross-session"}, {3})
    assert any(Path("cache").iterdir())
    assert "mine:Peak" in shell("p300bench report first --out second")
    pd.testing.assert_frame_equal(pd.read_csv("second/results.csv"), table)
    assert shell("p300bench compare first first --tolerance 0.01 --slowdown 2 --speed report")


def test_run_says_that_it_cannot_reach_a_scheduler():
    message = shell("p300bench run --suite quick --detector chance --scheduler no://", status=2)
    assert "Dask" in message


def test_inspect():
    lab.write_csv("one.csv")
    printed = shell("""
        p300bench inspect one.csv --json --plot mean.svg
            --target 7 --nontarget 5 --rate 100 --unit uV --channels Cz,Pz --paradigm oddball
    """)
    found = json.loads(printed)
    assert (found["rate"], found["unit"], found["channels"]) == (100, "uV", ["Cz", "Pz"])
    assert (found["n_targets"], found["n_nontargets"], len(found["recordings"])) == (15, 45, 1)
    assert found["markers"] == {"5": 45, "7": 15}
    assert Path("mean.svg").is_file()


def test_fetch():
    printed = shell("p300bench fetch sim-led --dataset sim-gonogo --subjects 1,2")
    assert {"sim-led", "sim-gonogo"} <= set(printed.split())


def test_new_and_check():
    shell("p300bench new mine --out plugin")
    assert Path("plugin/pyproject.toml").is_file()
    shutil.copy(HERE / "lab.py", "mine.py")
    assert "passed" in shell("p300bench check mine.py:Peak")
    assert "a slip" in shell("p300bench check mine.py:Breaks", status=1)


def test_speed_hands_on_its_flags():
    """A profile takes seconds, so only the test of `p300bench.speed` makes one."""
    message = shell("p300bench speed --detector nobody --trials 40 --repeats 1 --out t", status=2)
    assert "unknown detector 'nobody'" in message
    assert "trials" in shell("p300bench speed --detector chance --trials 1", status=2)
    assert "repeat" in shell("p300bench speed --detector chance --repeats 0", status=2)


def test_reproduce():
    lab.write_folder()
    shell("""
        p300bench reproduce morales --dataset raw --seed 1 --quick --out paper
            --target 7 --nontarget 5 --rate 100 --unit uV --channels Cz,Pz --paradigm gonogo
    """)
    assert_files(
        "paper",
        "reproduce/morales/summary.csv",
        "reproduce/morales/confusion.csv",
        "reproduce/morales/losses.csv",
    )
    summary = pd.read_csv("paper/reproduce/morales/summary.csv")
    assert pd.to_numeric(summary["real"], errors="coerce").notna().any()
