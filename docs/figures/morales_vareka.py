"""Draw the two SOM detectors at work on one simulated trial each, into docs/img."""

import numpy as np
from matplotlib.figure import Figure
from viana_rocco_jansen import IMAGES, at_work, legend

from p300bench_detectors._papers.morales.candidates import local_minima
from p300bench_detectors._papers.vareka.stages import (
    component_candidates,
    gaussian_base,
    matching_pursuit,
    normalise,
)
from p300bench_detectors._shared.studies.report import BLUE, GREEN, GREY, ORANGE, new_figure


def morales() -> Figure:
    detector, test, row = at_work("morales-som", "sim-gonogo")
    trial = test.take([row])
    signal, times_s = trial.data[0, detector.channel_], trial.times_s
    minima = local_minima(signal[None], times_s, detector.search_s)[0]
    basic = detector.waves(trial)
    advanced = detector.select(basic)
    is_p3 = detector.classifier_.margin[detector.classifier_.neurons(advanced)] > 0
    figure = new_figure(9, 3.4)
    left, right = figure.subplots(1, 2, sharey=True)
    for axes, candidates, colour, label in (
        (left, basic, BLUE, "basic candidates"),
        (right, advanced.take(~is_p3), BLUE, "advanced, noP3"),
        (right, advanced.take(is_p3), ORANGE, "advanced, P3"),
    ):
        ends_s = np.column_stack([candidates.interval_s, np.full(len(candidates), np.nan)]).ravel()
        axes.plot(ends_s, np.interp(ends_s, times_s, signal), color=colour, lw=0.8, label=label)
    left.plot(times_s[minima], signal[minima], ".", color="black", label="minima")
    right.axvspan(*detector.detect(trial).interval_s[0], color=ORANGE, alpha=0.15, label="answer")
    right.plot(trial.marks_s[0], [signal.min() - 4] * 2, color=GREEN, lw=3, label="planted wave")
    for axes, title in ((left, "Pairs of minima"), (right, "Range filter, map and context")):
        axes.plot(times_s, signal, color=GREY, lw=1, zorder=1)
        axes.set(xlabel="Time (s)", title=title)
    left.set_ylabel("Pz (µV)")
    legend(left)
    right.legend(fontsize="x-small", ncols=2, loc="upper center", framealpha=1)
    return figure


def vareka() -> Figure:
    detector, test, row = at_work("vareka-som", "sim-led")
    epoch, times_s = test.data[[row], detector.channel_], test.times_s
    atoms = matching_pursuit(epoch, gaussian_base(times_s, detector.scales_s), detector.n_atoms)
    winner = detector.som_.winners(normalise(epoch))[0]
    figure = new_figure(10, 3.2)
    left, middle, right = figure.subplots(1, 3)
    left.plot(times_s, epoch[0], color=GREY, label="epoch")
    for number, feature in enumerate(component_candidates(epoch, atoms)):
        left.plot(times_s, atoms[0, number], lw=1, label=f"atom {number + 1}")
        middle.plot(times_s, feature, lw=1)
    left.set(xlabel="Time (s)", ylabel="Cz (µV)", title="Training: matching pursuit")
    middle.set(xlabel="Time (s)", title="Training: |atom| × epoch")
    right.plot(times_s, normalise(epoch)[0], color=GREY, label="normalised epoch")
    right.plot(times_s, detector.som_.codebook[winner], color=ORANGE, label="winning unit")
    right.axvspan(*detector.latency_s, color=GREEN, alpha=0.1, label="P300 latencies")
    right.set(xlabel="Time (s)", title=f"Test: correlation {detector.correlation_[winner]:.3f}")
    legend(left)
    legend(right)
    return figure


if __name__ == "__main__":
    for draw in (morales, vareka):
        draw().savefig(IMAGES / f"{draw.__name__}.png")
