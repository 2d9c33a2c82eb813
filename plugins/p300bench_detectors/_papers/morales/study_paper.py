"""The figures of Morales et al. 2014, from their Table I and their sections II to IV."""

from typing import Any

PAPER: dict[str, Any] = {
    "test sensitivity, timed": 161 / 299,
    "test share of marks hit": None,
    "test specificity, timed": 500 / 781,
    "test accuracy, timed": 661 / 1080,
    'test always-"no" accuracy': 781 / 1080,
    "test accuracy, by trial": None,
    "test sensitivity, by trial": None,
    "test specificity, by trial": None,
    "test AUC": None,
    "training sensitivity, timed": 398 / 638,
    "training share of marks hit": 398 / 725,
    "training specificity, timed": 996 / 1522,
    "training accuracy, timed": 1394 / 2160,
    'training always-"no" accuracy': 1435 / 2160,
    "training accuracy, by trial": (1394 + 87) / 2160,
    "training sensitivity, by trial": (398 + 87) / 725,
    "training specificity, by trial": 996 / 1435,
    "training AUC": None,
    "share of pairs kept": 0.296,
    "share of marks with a matching candidate": 725 / 725,
    "advanced candidates a trial": 14652 / 2160,
    "share of them that are P3": 1258 / 14652,
    "neurons of class P3": 44,
    "P3 examples in P3 neurons": 0.642,
    "noP3 examples in noP3 neurons": 0.933,
    "training subjects": 18,
    "test subjects": 9,
    "training targets": 725,
    "test targets": None,
}

REMARKS = {
    "test sensitivity, timed": "A hit must coincide with the mark by 90%. The paper's marks are "
    "experts'; a simulated mark is set by a rule, at the minima around a planted wave.",
    "test share of marks hit": "The paper's sensitivity leaves out the marks that got an FP2; this "
    "counts them as missed.",
    "test specificity, timed": "FP1 and FP2 both count against it.",
    'test always-"no" accuracy': "The paper's is from Table I, which files FP2 under unmarked.",
    "test accuracy, by trial": "Any detection in a marked or target trial is a hit.",
    "training accuracy, by trial": "The paper's follows from its FP2 count.",
    "share of pairs kept": "It falls as a trace has more minima, as with mains hum.",
    "advanced candidates a trial": "Without marks, only the largest stay.",
}

CONFUSION: list[dict[str, Any]] = [
    {"data": "paper", "set": "training", "TP": 398, "FN": 240, "FP": 526, "TN": 996}
    | {"FP1": 439, "FP2": 87},
    {"data": "paper", "set": "test", "TP": 161, "FN": 138, "FP": 281, "TN": 500},
]

LOSSES = {
    "marked": 725,
    "mark matched by a basic candidate": 725,
    "mark matched by an advanced candidate": 662,
    "mark matched by a candidate of class P3": None,
    "TP": 398,
    "FP2, no overlap": 15,
    "FP2, below 50%": 10,
    "FP2, 50% to 90%": 62,
    "FN, lost at the basic candidates": 0,
    "FN, lost at the range filter": 47,
    "FN, lost at the map": 193,
    "FN, lost at the context filter": 0,
}
