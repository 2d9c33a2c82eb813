"""Give MNE `Epochs` to a step that refuses arrays."""

from typing import Any

import numpy as np

from p300bench._model.trials import Trials

_VOLTS_A_MICROVOLT = 1e-6


def asks_for_epochs(error: Exception) -> bool:
    """It says so, or it looked in an array for something that `Epochs` have."""
    if isinstance(error, AttributeError) and isinstance(error.obj, np.ndarray):
        from mne import BaseEpochs

        name = error.name or ""
        return name in ("info", "events", "event_id") or hasattr(BaseEpochs, name)
    return "Epochs" in str(error)


def as_epochs(step: str, x: Any, trials: Trials, labels: Any = None) -> Any:
    """`x` is the trials' data, or what earlier steps made of it."""
    import mne

    if np.shape(x) != trials.data.shape:
        raise ValueError(
            f"the step {step} wants MNE Epochs, but earlier steps turned trials of the shape "
            f"{trials.data.shape[1:]} into {np.shape(x)[1:]}. Put it first, or use a step for "
            "arrays, such as mne.decoding.XdawnTransformer in place of mne.preprocessing.Xdawn."
        )
    # The true onsets are not known here. These lie so far apart that no overlap is corrected.
    spacing = 2 * (trials.data.shape[2] + round(abs(trials.start_s) * trials.rate_hz))
    events = np.zeros((len(trials), 3), int)
    events[:, 0] = spacing * np.arange(1, len(trials) + 1)
    event_id = {"unlabelled": 2} if labels is None else {"nontarget": 0, "target": 1}
    events[:, 2] = 2 if labels is None else labels
    return mne.EpochsArray(
        np.asarray(x) * _VOLTS_A_MICROVOLT,
        mne.create_info(list(trials.channels), trials.rate_hz, "eeg"),
        events,
        trials.start_s,
        event_id,
        verbose="error",
    )
