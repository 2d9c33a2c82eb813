"""What a new user types for a recipe, a sweep or tuning before reading the manual."""

import pytest

import p300bench
import toy
from p300bench._plugins.specs import Choice, split_spec


@pytest.mark.parametrize("text", ["sweep(1,2)", "Sweep[1,2]", "sweep([1],[2])", "TUNE (1, 2)"])
def test_a_choice_takes_round_brackets_and_capitals(text):
    kind = "tune" if "TUNE" in text else "sweep"
    values = ((1,), (2,)) if "([" in text else (1, 2)
    assert split_spec(f"lda:a={text},b=3") == ("lda", {"a": Choice(kind, values), "b": 3})


@pytest.mark.parametrize("name", ["swlda", "chance"])
def test_a_recipes_field_given_as_a_parameter_points_to_the_recipe(name, tmp_path):
    with pytest.raises(p300bench.InputError, match=r"write DETECTOR:recipe\.band_hz="):
        p300bench.run(toy.dataset(), f"{name}:band_hz=[1,12]", out=tmp_path)
