"""Suite files as editors save them."""

import pytest

from p300bench._plugins.suites import Entry, Suite, read_suite

TYPED = """summary = "Zoë"
seed\xa0=\xa0"3"
detectors = [{ name = "chance", share = "0.5", band_hz = ["1", "12"], label = "7" }]
datasets = [{ name = "a.csv", rate_hz = "256", target = "2", id = "01", subjects = ["-01"] }]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le", "utf-16-be", "utf-32"])
def test_code_pages_no_break_spaces_and_quoted_numbers(tmp_path, encoding):
    (tmp_path / "suite.toml").write_text(TYPED, encoding)
    assert read_suite(tmp_path / "suite.toml") == Suite(
        "Zoë",
        (Entry("a.csv", {"rate_hz": 256, "target": "2", "id": "01"}, subjects=("-01",)),),
        (Entry("chance", {"share": 0.5, "band_hz": [1, 12]}, "7"),),
        seed=3,
    )
