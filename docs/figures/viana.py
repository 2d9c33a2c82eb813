"""Draw `viana-variance` at work on one simulated trial, into docs/img."""

from matplotlib.figure import Figure
from one_trial import IMAGES, at_work, histograms, legend

from p300bench_detectors._papers.viana.detector import (
    common_average_reference,
    d_metric,
    remove_baseline,
)
from p300bench_detectors._shared.studies.report import BLUE, GREEN, GREY, ORANGE, new_figure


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


if __name__ == "__main__":
    viana().savefig(IMAGES / "viana.png")
