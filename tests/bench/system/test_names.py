import pytest

from p300bench._system.names import did_you_mean, listed, unknown

KNOWN = ["shrinkage-lda", "toeplitz-lda", "EEGNet"]


@pytest.mark.parametrize(
    ("names", "text"),
    [("", ""), ("a", "a"), ("abc", "a, b and c"), ("abcdef", "a, b, c and 3 more")],
)
def test_a_long_list_is_cut_and_says_by_how_much(names, text):
    assert listed(names) == text


def test_a_near_name_is_offered_in_its_own_spelling():
    assert did_you_mean("eegnett", KNOWN) == "Did you mean EEGNet?"
    assert did_you_mean("svm", KNOWN) == ""


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("lda", "Did you mean shrinkage-lda or toeplitz-lda?"),
        ("svm", "Known: shrinkage-lda, toeplitz-lda and EEGNet."),
    ],
)
def test_an_unknown_name_gets_the_near_ones_or_else_all(name, hint):
    assert str(unknown("detector", name, KNOWN)) == f"unknown detector {name!r}. {hint}"
