"""The stored results of commit 8c7532a are as it left them, and open without being changed."""

import shutil

import pandas as pd

import p300bench
from compatibility import surface

CHECKSUM = surface.released()["format 1"]


def test_the_stored_run_is_byte_for_byte_the_released_one():
    assert surface.checksum(surface.FORMAT_1) == CHECKSUM


def test_report_and_compare_open_it_and_leave_it_alone(tmp_path):
    old = shutil.copytree(surface.FORMAT_1, tmp_path / "old")
    main = surface.console_script()
    assert main(["report", "old", "--out", "new"]) == 0
    then, now = pd.read_csv("old/results.csv"), pd.read_csv("new/results.csv")
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert main(["compare", "old", "old"]) == 0
    changes = p300bench.compare(old, old)
    assert len(changes)
    assert not changes["regression"].any()
    assert surface.checksum(old) == CHECKSUM
