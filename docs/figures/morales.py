"""Draw `morales-som` at work on one simulated trial, into docs/img."""

import numpy as np
from matplotlib.figure import Figure
from one_trial import IMAGES, at_work, legend

from p300bench_detectors._papers.morales.candidates import local_minima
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
    right.plot(trial.marks_s[0], [signal.min() - 4] * 2, color=GREEN, lw=3, label="mark")
    for axes, title in ((left, "Pairs of minima"), (right, "Range filter, map and context")):
        axes.plot(times_s, signal, color=GREY, lw=1, zorder=1)
        axes.set(xlabel="Time (s)", title=title)
    left.set_ylabel("Pz (µV)")
    legend(left)
    right.legend(fontsize="x-small", ncols=2, loc="upper center", framealpha=1)
    return figure


if __name__ == "__main__":
    morales().savefig(IMAGES / "morales.png")
