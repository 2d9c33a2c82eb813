"""What holds for all built-in detectors."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import p300bench
from p300bench import Recipe

CATALOG = p300bench.catalog("detectors")
NAMES = list(CATALOG[CATALOG["status"] == ""]["name"])


@cache
def sessions(p300_scale):
    loaded = p300bench.load("sim-led", subjects="1", size="paper", p300_scale=p300_scale)
    return next(loaded)[1]


@cache
def halves(p300_scale, recipe):
    trials = p300bench.prepare(sessions(p300_scale), recipe)
    trials = replace(trials, subject=np.zeros(len(trials), int), own=np.ones(len(trials), bool))
    return trials.take(slice(200)), trials.take(slice(203, 803))


def auc(detector, train, test):
    detector.fit(train)
    return p300bench.measure(test, detector.detect(test.blind()))["auc"]


@pytest.mark.parametrize("name", NAMES)
def test_it_keeps_the_contract(name):
    table = p300bench.check(name)
    expected = {"above chance": "skipped"} if name == "chance" else {}
    others = table[table["status"] != "passed"]
    assert dict(zip(others["check"], others["status"], strict=True)) == expected, list(
        others.problem
    )


@pytest.mark.parametrize("name", NAMES)
def test_it_is_at_chance_without_a_p300(name):
    detector = p300bench.make_detector(name)
    # 600 test trials, a fifth of them targets: the standard error is 0.03.
    assert abs(auc(detector, *halves(0.0, getattr(detector, "recipe", Recipe()))) - 0.5) < 0.09


@pytest.mark.parametrize("name", [name for name in NAMES if name != "chance"])
def test_it_matches_channels_by_name_and_refuses_other_trials(name):
    detector = p300bench.make_detector(name)
    train, test = halves(1.0, replace(detector.recipe, channels=None))
    detector.fit(train.take(slice(60)))
    test = test.take(slice(10)).blind()
    turned = replace(test, data=test.data[:, ::-1], channels=test.channels[::-1])
    np.testing.assert_allclose(detector.detect(turned).score, detector.detect(test).score, 1e-5)
    others = {
        f"lack {test.channels[0]}": replace(test, channels=("X", *test.channels[1:])),
        "rate": replace(test, rate_hz=test.rate_hz * 2),
        "window": replace(test, start_s=test.start_s + 0.1),
    }
    for cause, trials in others.items():
        with pytest.raises(p300bench.InputError, match=cause):
            detector.detect(trials)


SUPERVISED = [n for n in NAMES if n not in ("chance", "vareka-som") and not n.startswith("jansen")]


@pytest.mark.parametrize("name", SUPERVISED)
def test_it_is_at_chance_with_shuffled_training_labels(name):
    """One shuffle can line up with the wave by luck, either way, so several are averaged."""
    aucs = []
    for seed in range(8):
        detector = p300bench.make_detector(name, seed=seed)
        train, test = halves(1.0, getattr(detector, "recipe", Recipe()))
        labels = np.random.default_rng(seed).permutation(train.y)
        aucs.append(auc(detector, replace(train, labels=labels), test))
    assert abs(np.mean(aucs) - 0.5) < 0.07


@pytest.mark.parametrize(("p300_scale", "shuffle"), [(0.0, False), (1.0, True)])
def test_morales_is_at_chance_on_marked_trials_without_a_wave_or_shuffled(p300_scale, shuffle):
    recipe = p300bench.make_detector("morales-som").recipe
    loaded = p300bench.load("sim-gonogo", subjects=range(1, 7), p300_scale=p300_scale)
    aucs = []
    for seed, (_, recording) in enumerate(loaded):
        trials = p300bench.prepare(recording, recipe)
        train, test = trials.take(slice(60)), trials.take(slice(60, None))
        if shuffle:
            order = np.random.default_rng(seed).permutation(len(train))
            train = replace(train, labels=train.y[order], marks_s=train.marks_s[order])
        aucs.append(auc(p300bench.make_detector("morales-som"), train, test))
    assert abs(np.mean(aucs) - 0.5) < 0.09
