"""What the pictures of a detector at work on one simulated trial share.

The trial is the tested target whose score is the upper quartile of the targets'.
"""

from pathlib import Path

import numpy as np

import p300bench
from p300bench_detectors._shared.studies.report import GREY, ORANGE

IMAGES = Path(__file__).parent.parent / "img"


def at_work(name: str, dataset: str):
    """A detector fitted to the first half of a session, the second half, and the trial's row."""
    detector = p300bench.make_detector(name)
    _, recording = next(p300bench.load(dataset))
    trials = p300bench.prepare(recording, detector.recipe)
    detector.fit(trials.take(slice(len(trials) // 2)))
    test = trials.take(slice(len(trials) // 2, None))
    targets = np.flatnonzero(test.y)
    ranked = targets[detector.detect(test.take(targets)).score.argsort()]
    return detector, test, ranked[3 * len(ranked) // 4]


def histograms(axes, values, labels, row, name):
    bins = np.linspace(*np.percentile(values, [1, 99]), 20)
    for rows, colour, label in ((~labels, GREY, "non-targets"), (labels, ORANGE, "targets")):
        axes.hist(values[rows], bins, density=True, color=colour, alpha=0.5, label=label)
    axes.axvline(values[row], color="black", label="this trial")
    axes.set(xlabel=name, yticks=[], title=f"All {len(values):,} tested trials")
    legend(axes)


def legend(axes):
    """In room of its own above the curves."""
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.3 * (high - low))
    axes.legend(fontsize="x-small", ncols=2, loc="upper center", framealpha=1)
