"""Which of a caller's two labels means a target."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import column_or_1d

from p300bench._model.errors import InputError

_TARGETS = {"target", "deviant", "oddball", "p300", "true"}
_OTHERS = {"nontarget", "standard", "0", "false"}


def checked_labels(y: Any, n_trials: int) -> NDArray[Any]:
    if y is None:
        raise InputError("fit requires y to be passed, but the target y is None")
    labels = column_or_1d(y, warn=True)
    check_classification_targets(labels)
    if len(labels) != n_trials:
        raise InputError(f"there are {len(labels)} labels for {n_trials} epochs")
    if len(classes := np.unique(labels)) != 2:
        raise InputError(
            "Only binary classification is supported. Expected targets and non-targets, and "
            f"found {len(classes)} class{'es' * (len(classes) > 1)}: {classes[:10].tolist()}"
        )
    return labels


def target_of(labels: NDArray[Any], given: Any, event_names: Mapping[int, str]) -> Any:
    """The one given, or the one that its name tells, or the 1 beside 0 or -1, or the rarer."""
    values, counts = np.unique(labels, return_counts=True)
    low, high = classes = values.tolist()
    if given is not None:
        if given not in classes:
            raise InputError(f"target is {given!r}, and the labels are {low!r} and {high!r}")
        return given
    votes = [_vote(event_names.get(label, label)) for label in classes]
    if votes[0] != votes[1]:
        return low if votes[0] > votes[1] else high
    if low in (0, -1) and high == 1:
        return high
    return low if counts[0] < counts[1] else high


def _vote(label: Any) -> int:
    """1 for a target's name, -1 for a non-target's, and 0 for anything else."""
    if not isinstance(label, str):
        return 0
    word = re.sub(r"[\W_]", "", label.casefold())
    return (word in _TARGETS) - (word in _OTHERS)
