"""`estimator`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from p300bench._estimator.classifier import DetectorClassifier


def estimator(
    detector: Any,
    *,
    rate_hz: float | None = None,
    start_s: float | None = None,
    channels: Sequence[str] | None = None,
    **parameters: Any,
) -> DetectorClassifier:
    """A detector as a scikit-learn classifier of prepared epochs. It filters and cuts nothing.

    It takes arrays of (trials, channels, samples), or MNE `Epochs`, which bring their own rate,
    start and channels. Its `recipe` and `describe()` tell how to prepare them.

    Args:
        detector: Anything that `run` takes as one.
        rate_hz: The sampling rate of arrays.
        start_s: The time of their first sample after the stimulus. By default, the recipe's.
        channels: Their channels' names. Of `Epochs`, only these are used.
        **parameters: The detector's own, and these four. One of the detector's that shares a name
            with the estimator's is set as `detector__NAME`.
            seed: As in `run`; 0 by default.
            unit: "V", "uV" or "unknown". By default, "auto": the signal's size tells.
            target: The label of the targets, where the labels do not tell.
            probability: False does without `predict_proba`, which takes five more fits.
    """
    from p300bench._estimator.classifier import DetectorClassifier

    made = DetectorClassifier(
        detector, rate_hz=rate_hz, start_s=start_s, channels=channels, **parameters
    )
    made.describe()  # builds the detector, so that a wrong name or value is refused here
    return made
