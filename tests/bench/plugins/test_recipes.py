"""A user's changes to a detector's recipe."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

import p300bench
import toy
from p300bench import Events, InputError, Recipe, Recording
from p300bench._cli import main
from probes import Spy, scores, seen


def test_fields_reach_the_trials_and_a_detectors_own_go_before_the_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("SPY", str(tmp_path))
    (tmp_path / "suite.toml").write_text('recipe = { window_s = [0.2, 0.6], channels = ["Fz"] }')
    table = p300bench.run(
        toy.dataset(subjects="A"),
        {"spy": Spy},
        suite=tmp_path / "suite.toml",
        recipe="channels=[pz,Cz],rate_hz=20",
        out=tmp_path,
    )
    train, _ = seen(tmp_path)[-1]
    assert (train.channels, train.rate_hz, train.data.shape[2]) == (("pz", "Cz"), 20, 8)
    assert table["detector"][0] == (
        "spy:recipe.channels=[pz,Cz],recipe.rate_hz=20,recipe.window_s=[0.2,0.6]"
    )


def test_every_spelling_gives_the_same_row_and_scores(tmp_path):
    data = toy.dataset(subjects="A")
    (tmp_path / "suite.toml").write_text(
        'detectors = [{ name = "shrinkage-lda", recipe.band_hz = [1, 12] }]'
    )
    ways = [
        {"detectors": "shrinkage-lda:recipe.band_hz=[1,12]", "recipe": "band_hz=[3,4]"},
        {"detectors": "shrinkage-lda", "recipe": {"band_hz": [1, 12]}},
        {"detectors": "shrinkage-lda", "recipe": Recipe(band_hz=(1, 12))},
        {"suite": tmp_path / "suite.toml"},
        {"detectors": "shrinkage-lda"},
    ]
    found = []
    for way in ways:
        p300bench.run(data, **way, out=tmp_path, jobs=1)
        found.append(scores(tmp_path))
    assert all(one == found[0] for one in found[:-1])
    assert list(found[0].values()) != list(found[-1].values())


def test_a_channel_that_was_asked_for_and_is_lacking_is_a_skip(tmp_path):
    detectors = {"pipeline": LogisticRegression(), "jansen": "jansen-lowpass"}
    table = p300bench.run(toy.dataset(subjects="A"), detectors, recipe="channels=Oz", out=tmp_path)
    assert list(table["status"]) == ["skipped"] * 2
    assert set(table["reason"]) == {"the recording lacks Oz; it has Fz, Cz, Pz"}


def test_a_band_that_was_asked_for_applies_to_epochs_that_were_stored_filtered():
    wave = np.cos(2 * np.pi * 15 * (np.arange(32) + 0.5) / 40)
    stored = Recording(np.tile(wave, (2, 1, 1)), 40, ("Pz",), Events([True, False]), filtered=True)
    narrow = p300bench.make_detector("chance:recipe.band_hz=[none,5]").recipe
    assert p300bench.prepare(stored, narrow).data.std() < 0.1 * wave.std()
    plain = replace(Recipe(), band_hz=narrow.band_hz)
    assert p300bench.prepare(stored, plain).data.std() == pytest.approx(wave.std())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--recipe", "band=[1,2]"], "Known: channels, reference, band_hz"),
        (["--recipe", "band_hz=12"], "band_hz must be two numbers"),
        (["--recipe", "band_hz=[12,1]"], "a low and a high edge"),
        (["--recipe", "window_s=none"], "window_s must be two numbers"),
        (["--recipe", "rate_hz=fast"], "rate_hz must be a number"),
        (["--recipe", "channels=[]"], "each channel once"),
        (["--recipe", "band_hz=[1,12"], "cannot read"),
        (["--detector", "viana-variance:treshold=1"], "Known: "),
        (["--detector", "viana-variance:threshold=sweep[]"], "is empty"),
        (["--detector", "viana-variance:threshold=tune[0.5,7]"], "threshold must be"),
        (["--detector", "viana-variance:threshold=sweep[0.5,0.5]"], "twice"),
        (["--recipe", "band_hz=[sweep[1,2],12]"], "the whole value"),
        (
            ["--recipe", f"rate_hz=sweep{[*range(1, 21)]},min_rate_hz=tune{[*range(20)]}"],
            "400 comb",
        ),
        (["--dataset", "sim-led:seed=sweep[1,2]"], "are for detectors"),
    ],
)
def test_bad_input_is_refused_before_any_work(words, cause, tmp_path, capsys):
    assert main(["run", *words, "--out", str(tmp_path / "out")]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_pipelines_values_are_checked_before_any_work():
    with pytest.raises(InputError, match="'C' parameter"):
        p300bench.make_detector(LogisticRegression(), C=-1)
    with pytest.raises(InputError, match=r"Known: .*max_iter"):
        p300bench.make_detector(LogisticRegression(), max_itr=5)
    with pytest.raises(InputError, match="needs a run's folds"):
        p300bench.make_detector(LogisticRegression(), C="tune[1,2]")
