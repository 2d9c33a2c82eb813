"""Figures 4 to 6 of Vařeka and Mautner, on one sheet."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from p300bench import Trials
from p300bench_detectors._papers.vareka import VarekaSom
from p300bench_detectors._papers.vareka.stages import normalise
from p300bench_detectors._shared.studies.report import GREEN, GREY, ORANGE, new_figure


def map_figure(detector: VarekaSom, test: Trials, title: str) -> Figure:
    figure = new_figure(10, 6)
    figure.suptitle(title, parse_math=False)
    (every, chosen, histogram), maps = figure.subplots(2, 3)
    codebook, correlation = detector.som_.codebook, detector.correlation_
    tagged = detector.tagged_

    chosen.sharey(every)
    every.plot(test.times_s, codebook.T, color=GREY, linewidth=0.3)
    every.set(title=f"All {len(codebook)} units", xlabel="Time (s)", ylabel="Weight")
    for unit in codebook[tagged]:
        chosen.plot(test.times_s, unit, color=ORANGE, linewidth=0.3)
    chosen.set(title=f"{tagged.sum()} tagged units", xlabel="Time (s)")
    for waves in (every, chosen):
        waves.axvspan(*detector.latency_s, color=GREEN, alpha=0.12, linewidth=0)

    parts = [correlation[~tagged], correlation[tagged]]
    histogram.hist(parts, bins=40, stacked=True, color=[GREY, ORANGE])
    histogram.axvline(detector.threshold, color="black", linestyle="--", linewidth=1)
    histogram.set(title="Correlation with the P300", xlabel="Correlation", ylabel="Units")

    winners = detector.som_.winners(normalise(test.data[:, detector.channel_]))
    won = partial(np.bincount, minlength=len(tagged))
    panels = {
        "Tagged units on the map": (tagged, "Oranges"),
        f"{test.y.sum()} targets": (won(winners[test.y]), "Blues"),
        f"{(~test.y).sum()} non-targets": (won(winners[~test.y]), "Blues"),
    }
    for axes, (name, (values, colours)) in zip(maps, panels.items(), strict=True):
        image = axes.imshow(values.reshape(detector.map_shape), cmap=colours, vmin=0)
        axes.set(title=name, xticks=[], yticks=[])
        if values is not tagged:
            figure.colorbar(image, ax=axes, shrink=0.8, label="Test epochs won")
            if 0 < tagged.sum() < len(tagged):
                axes.contour(tagged.reshape(detector.map_shape), [0.5], colors=ORANGE)
    return figure
