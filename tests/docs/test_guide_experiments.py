"""docs/guides/experiments.md runs as written, and gives the values that it shows."""

import re
from contextlib import chdir

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import manual

pytestmark = pytest.mark.real

GUIDE = "docs/guides/experiments.md"
PAGE = manual.read(GUIDE)
ROUNDING = 0.001  # the page has three decimals


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("guide")):
        manual.run_block("sh", "".join(manual.code_in(GUIDE, "sh")))
    return folder


def results(folder, name):
    return pd.read_csv(folder / name / "results.csv")


def test_the_bands_and_rates(folder):
    shown = {name: float(auc) for name, auc in re.findall(r"^\| `(.*)` \| (\S+) \|$", PAGE, re.M)}
    table = pd.concat([results(folder, "band"), results(folder, "rate")])
    auc = table.pivot_table("auc", "subject", "detector")
    assert list(auc.index) == ["S1", "S3", "S4"]
    assert auc.mean().to_dict() == pytest.approx(shown, abs=ROUNDING)
    assert all(auc["toeplitz-lda:recipe.band_hz=[1,4]"] < auc["toeplitz-lda"])
    assert table["notes"].str.contains("fold 5 chose recipe.rate_hz=").sum() == 3


def test_the_learning_curve(folder):
    auc = results(folder, "curve").pivot_table("auc", "n_train", "detector")
    shown = re.findall(r"^\| (\d+) \| (\S+) \| (\S+) \|$", PAGE, re.M)
    assert len(shown) == 3
    for n_train, *values in shown:
        assert list(auc.loc[int(n_train)]) == pytest.approx(list(map(float, values)), abs=ROUNDING)
    assert (auc["toeplitz-lda"] - auc["shrinkage-lda"]).idxmax() == auc.index.min()


def test_the_estimator_scores_as_the_curves_last_point(folder, capsys):
    (code,) = manual.code_in(GUIDE, "python")
    with chdir(folder):
        exec(code, {})
    printed = float(capsys.readouterr().out.split()[-1])
    assert printed == pytest.approx(float(code.split()[-1]), abs=1.5 * ROUNDING)
    last = pd.read_csv(folder / "curve/scores.csv").query(
        "subject == 'S1' and detector == 'toeplitz-lda' and protocol == 'learning-curve:1'"
    )
    assert roc_auc_score(last["label"], last["score"]) == pytest.approx(printed, abs=ROUNDING)
