"""The figures of Jansen et al. 2004, section III, under our names. None: not reported."""

from typing import Any

from p300bench_detectors._papers.jansen.study.comparisons import BESIDE_MERIT
from p300bench_detectors._papers.jansen.study.recordings import METHODS


def _contrast(levels: str, first: float, second: float, test: str) -> dict[str, Any]:
    return {"levels": levels, "at the first": first, "at the second": second, "test": test}


def _beside(amplitude: str) -> dict[str, Any]:
    """Of these, the paper tells only how the amplitudes of its Fig. 1 compare."""
    rows = ("{} at the first", "{} at the second", "test of {}")
    blank = dict.fromkeys(row.format(title) for title in BESIDE_MERIT for row in rows)
    return blank | {"test of amplitude in µV": amplitude}


PAPER: dict[str, dict[str, Any]] = {
    "method": {
        "recordings": 35,
        "targets": 1580,
        "non-targets": 5353,
        "Prony, sensitivity": 0.70,
        "Prony, specificity": 0.70,
        "Prony, accuracy": 0.70,
        'always-"no" accuracy': 5353 / (5353 + 1580),
        "Prony, index of merit": 0.70,
        "low-pass, index of merit": 0.70,
        "wavelet, index of merit": 0.69,
        "Prony, min index": 0.45,
        "Prony, median index": 0.70,
        "Prony, max index": 0.87,
        "Prony against low-pass": "p = 0.98",
        "Prony against wavelet": "p = 0.27",
        "low-pass against wavelet": "p = 0.23",
    },
    "Pr": _contrast("0.15, 0.45", 0.67, 0.69, "t = 0.7, p = 0.51, n = 8") | _beside("the same"),
    "ISI": _contrast("1.0, 2.0", 0.67, 0.74, "t = 2.3, p = 0.055, n = 8")
    | _beside("larger at 2 s"),
    "habituation": {
        "compared": "20 and 20 targets",
        "first index": None,
        "second index": None,
        "test of merit": "t = 0.236, p = 0.472, n = 10",
        "first amplitude in µV": 13.98,
        "second amplitude in µV": 12.99,
        "test of amplitude": "t = -1.92, p = 0.087, n = 10",
        "between against within sessions": "p = 2.17e-06",
    },
    "days": {
        "index, change in 30 days": "no trend",
        "amplitude, µV in 30 days": "falls",
        "detection rate against amplitude": "p = 0.816",
        "index against amplitude": "p = 0.38",
    },
    "stimulus type": _contrast("arrows, letters", 0.70, 0.74, "t = 1.13, p = 0.33, n = 10"),
    "response mode": _contrast("click, count", 0.82, 0.78, "t = -0.78, p = 0.26, n = 3"),
    "voting": {
        "sensitivity, single": None,
        "sensitivity, two of three": None,
        "test of sensitivity": "no change",
        "false detections, single": 0.23,
        "false detections, two of three": 0.13,
        "test of false detections": "t = -2.44, p < 0.046, n = 4",
    },
    "no rejection": {"recordings": None}
    | {
        f"{name}, {metric}": None
        for name in METHODS
        for metric in ("sensitivity", "specificity", "AUC")
    },
}

_ONE_SIDED = "The paper's p fits a one-sided test."
REMARKS = {
    "method: Prony, index of merit": "Our piecewise Prony is a reconstruction.",
    "habituation: first amplitude in µV": "Of the targets' low-passed average. Noise inflates it "
    "if they are few, and a smaller wave than the paper's lowers sensitivity.",
    "ISI: test of AUC": "The AUC of the peak does not depend on the threshold.",
    "ISI: test of threshold in µV": "At 1 s, the time before a stimulus holds the end of the "
    "previous response.",
    "response mode: at the first": "The share of targets detected, as in the paper.",
    "response mode: test": _ONE_SIDED,
    "voting: sensitivity, two of three": "Voting groups trials by their true class, so no "
    "detector could do it.",
    "voting: test of false detections": _ONE_SIDED,
}
