"""Tell a detector's recipe in words, and hold a caller's epochs against it."""

import warnings
from dataclasses import replace

from p300bench._estimator.epochs import rows_of
from p300bench._model.errors import InputError
from p300bench._model.recipe import AskedRecipe, Recipe
from p300bench._model.trials import Trials

_FAR_S = 0.1


def describe(name: str, recipe: Recipe) -> str:
    (low_hz, high_hz), (start_s, end_s) = recipe.band_hz, recipe.window_s
    edges = [f"{side} {hz:g} Hz" for side, hz in (("above", low_hz), ("below", high_hz)) if hz]
    baseline = "{:g} to {:g} s".format(*recipe.baseline_s) if recipe.baseline_s else "none"
    lines = [
        f"{name} expects epochs that are prepared like this:",
        f"  band       {' and '.join(edges) or 'unfiltered'}",
        f"  window     {start_s:g} to {end_s:g} s after the stimulus",
        f"  rate       {_rate(recipe)}",
        f"  reference  {recipe.reference}",
        f"  baseline   {baseline}",
        f"  channels   {', '.join(recipe.channels or ['all'])}",
        "p300bench.prepare(recording, model.recipe) does just that. With MNE, this comes close:",
    ]
    return "\n".join(lines + [f"  {line}" for line in _with_mne(recipe)])


def _rate(recipe: Recipe) -> str:
    if recipe.rate_hz is None:
        return "as recorded"
    return f"{'' if recipe.exact_rate else 'about '}{recipe.rate_hz:g} Hz"


def _with_mne(recipe: Recipe) -> list[str]:
    lines = ['raw.set_eeg_reference("average")'] * (recipe.reference == "average")
    (low_hz, high_hz), rate_hz = recipe.band_hz, recipe.rate_hz
    if rate_hz and (high_hz is None or high_hz > rate_hz / 2):
        high_hz = round(0.4 * rate_hz, 3)  # against aliases
    if low_hz or high_hz:
        lines.append(f'raw.filter({low_hz}, {high_hz}, method="iir")')
    start_s, end_s = recipe.window_s
    times_s = (*recipe.window_s, *(recipe.baseline_s or ()))
    lines.append(
        f"epochs = mne.Epochs(raw, events, tmin={min(times_s):g}, tmax={max(times_s):g}, "
        f"baseline={recipe.baseline_s}, preload=True)"
    )
    lines.append(f"epochs.crop({start_s:g}, {end_s:g}, include_tmax=False)")
    if rate_hz and recipe.exact_rate:
        lines.append(f"epochs.resample({rate_hz:g})")
    elif rate_hz:
        lines.append(f'epochs.decimate(max(1, int(raw.info["sfreq"] / {rate_hz:g})))')
    return lines


def check_times(name: str, recipe: Recipe, trials: Trials) -> None:
    """Refuse epochs that a run would skip, and warn of those far from the recipe."""
    rate_hz, start_s, step_s = trials.rate_hz, trials.start_s, 1.01 / trials.rate_hz
    end_s = start_s + trials.data.shape[2] / rate_hz
    window = f"the window is {start_s:.3g} to {end_s:.3g} s"
    remedy = "The estimator's describe() tells how to prepare them."
    # A recipe may itself go below the rate that it asks of the recording.
    if rate_hz * 1.005 < (least_hz := min(recipe.min_rate_hz, recipe.rate_hz or float("inf"))):
        raise InputError(
            f"{name} needs epochs at a rate of {least_hz:g} Hz or more, not {rate_hz:.4g}. {remedy}"
        )
    if (span := recipe.min_window_s) and max(start_s - span[0], span[1] - end_s) > step_s:
        raise InputError(f"{name} needs {span[0]:g} to {span[1]:g} s, and {window}. {remedy}")
    differences = []
    # Decimation by a whole factor leaves up to twice the recipe's rate.
    low, high = (0.95, 1.05) if recipe.exact_rate else (0.75, 2.0)
    if recipe.rate_hz and not low <= rate_hz / recipe.rate_hz <= high:
        differences.append(f"the rate is {rate_hz:.4g} Hz, not {_rate(recipe)}")
    first_s, last_s = recipe.window_s
    if max(abs(start_s - first_s), abs(end_s - last_s)) > _FAR_S + step_s:
        differences.append(f"{window}, not {first_s:g} to {last_s:g} s")
    if differences:
        text = f"these epochs are far from the recipe of {name}: {'; '.join(differences)}. {remedy}"
        warnings.warn(text, stacklevel=3)


def with_channels(recipe: Recipe, trials: Trials) -> Trials:
    """Only the recipe's channels, by the rule of `prepare`."""
    if not recipe.channels:
        return trials
    try:
        rows = rows_of(recipe.channels, trials.channels)
    except InputError:
        if isinstance(recipe, AskedRecipe) and recipe.exact_channels:
            raise
        return trials
    return replace(trials, data=trials.data[:, rows], channels=recipe.channels)
