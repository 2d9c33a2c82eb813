"""Draw Jansen's three decompositions of one simulated trial, into docs/img/jansen.png."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import p300bench
from p300bench_detectors._papers.jansen.decomposition import prony_components
from p300bench_detectors._shared.studies.report import BLUE, GREEN, GREY, ORANGE, new_figure


def example(prony) -> p300bench.Trials:
    """Fit `prony` to half a session. Of the other half's targets, the one at the upper quartile."""
    _, recording = next(p300bench.load("sim-isi-pr"))
    trials = p300bench.prepare(recording, prony.recipe)
    trains = np.arange(len(trials)) < len(trials) // 2
    prony.fit(trials.take(trains))
    targets = trials.take(trials.y & ~trains)
    return targets.take([prony.detect(targets).score.argsort()[3 * len(targets) // 4]])


def draw(prony, test) -> Figure:
    figure = new_figure(8, 5)
    top, bottom = figure.subplots(2, sharex=True)
    x = test.data[:, 0]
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
    detector = p300bench.make_detector("jansen-prony")
    draw(detector, example(detector)).savefig(Path(__file__).parents[1] / "img" / "jansen.png")
