"""Text in CSV files stays what it was, unless a spreadsheet would run it."""

import pytest

from p300bench._report.formats import as_csv


@pytest.mark.parametrize("text", ["-01", "-A", "-p_1.b-2"])
def test_an_id_may_begin_with_a_dash(text):
    assert as_csv(["subject"], [[text]]) == f"subject\n{text}\n"


@pytest.mark.parametrize("text", ["-1+cmd|x!A0", "-SUM(A1)", "=A1", "+A1", "@A1"])
def test_a_formula_is_made_text(text):
    assert as_csv(["subject"], [[text]]) == f"subject\n'{text}\n"
