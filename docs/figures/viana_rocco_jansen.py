"""Draw each of these detectors at work on one simulated trial, into docs/img.

The trial is the tested target whose score is the upper quartile of the targets'.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import p300bench
from p300bench_detectors._papers.jansen.decomposition import prony_components
from p300bench_detectors._papers.rocco.detector import interval_features
from p300bench_detectors._papers.viana.detector import (
    common_average_reference,
    d_metric,
    remove_baseline,
)
from p300bench_detectors._shared.studies.report import BLUE, GREEN, GREY, ORANGE, new_figure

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
    axes.set(xlabel=name, yticks=[], title="All tested trials")
    legend(axes)


def legend(axes):
    """In room of its own above the curves."""
    low, high = axes.get_ylim()
    axes.set_ylim(low, high + 0.3 * (high - low))
    axes.legend(fontsize="x-small", ncols=2, loc="upper center", framealpha=1)


def viana() -> Figure:
    detector, test, row = at_work("viana-variance", "sim-speller")
    rows = [test.channels.index(name) for name in detector.channels]
    epochs = remove_baseline(common_average_reference(test.data, rows))
    template, x = detector.template[0], epochs[row, 0]
    figure = new_figure(9, 2.8)
    first, second, third = figure.subplots(1, 3)
    first.plot(test.times_s, x, color=GREY, lw=1, label="trial")
    first.plot(test.times_s, template, color=ORANGE, lw=2, label="template")
    first.set(title=f"A target at {detector.channels[0]}", xlabel="time (s)", ylabel="µV")
    for name, t, colour in (("T1", (template + x) / 2, BLUE), ("T2", (template - x) / 2, GREEN)):
        second.plot(test.times_s, t, color=colour, lw=1, label=f"var({name}) = {t.var():.2f}")
    second.set(title=f"D = {d_metric(template, x):.2f}", xlabel="time (s)")
    histograms(third, detector.detect(test).score, test.y, row, "log-odds from five D")
    legend(first)
    legend(second)
    return figure


def rocco() -> Figure:
    detector, test, row = at_work("rocco-lstm", "sim-led")
    x = test.data[row, detector.row]
    features = interval_features(x[None])[0]
    figure = new_figure(9, 2.8)
    means, sds, scores = figure.subplots(1, 3)
    means.plot(test.times_s, x, "k.", label="trial")
    for k in range(features.shape[1] // 2):
        means.plot(test.times_s, features[:, 2 * k])
        sds.plot(test.times_s, features[:, 2 * k + 1], label=f"{2 ** (k + 1)} samples")
    means.set(title=f"Interval means at {test.channels[detector.row]}", ylabel="µV")
    sds.set(title="Interval SDs")
    for axes in (means, sds):
        axes.set(xlabel="start of the interval (s)")
        legend(axes)
    histograms(scores, detector.detect(test).score, test.y, row, "the LSTM's log-odds")
    return figure


def jansen() -> Figure:
    prony, test, row = at_work("jansen-prony", "sim-isi-pr")
    trial, figure = test.take([row]), new_figure(8, 5)
    top, bottom = figure.subplots(2, sharex=True)
    x = trial.data[:, 0]
    top.plot(test.times_s, x[0], color=GREY, lw=0.6, label="a target at Pz")
    for name, colour in (("lowpass", BLUE), ("wavelet", GREEN), ("prony", ORANGE)):
        delta = p300bench.make_detector(f"jansen-{name}").decompose(x, test.rate_hz)
        top.plot(test.times_s, delta[0], color=colour, label=name)
    top.axhline(prony.threshold_uv, color="black", ls="--", lw=1, label="Prony's threshold")
    top.axvspan(*prony.peak_window_s, color=GREY, alpha=0.15, label="peak window")
    top.set(ylabel="µV")
    top.legend(fontsize="small", ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1))
    hz, waves = (a[:, 0] for a in prony_components(x, test.rate_hz, prony.settings))
    gap_uv = np.ptp(waves, axis=1).max()
    for level, k in enumerate(hz.argsort()):
        wave = np.where(waves[k] == 0, np.nan, waves[k])
        colour = ORANGE if hz[k] < prony.below_hz else GREY
        bottom.plot(test.times_s, wave + level * gap_uv, color=colour)
    bottom.set_yticks(gap_uv * np.arange(len(hz)), [f"{f:.1f} Hz" for f in np.sort(hz)])
    bottom.set(title="Its Prony components; the orange ones are summed", xlabel="time (s)")
    return figure


if __name__ == "__main__":
    for draw in (viana, rocco, jansen):
        draw().savefig(IMAGES / f"{draw.__name__}.png")
