"""Suite files as editors save them."""

import pytest

import p300bench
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
        (Entry("a.csv", {"rate_hz": "256", "target": "2", "id": "01"}, subjects=("-01",)),),
        (Entry("chance", {"share": "0.5", "band_hz": ["1", "12"]}, "7"),),
        seed=3,
    )


def test_a_quoted_number_is_a_number_only_where_the_parameter_takes_one():
    class Mine:
        def __init__(self, share=0.1, band_hz: tuple[float, float] | None = None, version="1"):
            self.given = share, band_hz, version

        def fit(self, trials): ...

        def detect(self, trials): ...

    made = p300bench.make_detector(Mine, share="0.5", band_hz=["1", "12"], version="2")
    assert made.given == (0.5, (1, 12), "2")
    assert p300bench.make_detector("chance", recipe={"rate_hz": "20"}).recipe.rate_hz == 20
    assert p300bench.open_dataset("sim-led", seed="3").name == "sim-led:seed=3"
