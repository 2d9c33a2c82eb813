"""Draw `rocco-lstm` at work on one simulated trial, into docs/img."""

from matplotlib.figure import Figure
from one_trial import IMAGES, at_work, histograms, legend

from p300bench_detectors._papers.rocco.detector import interval_features
from p300bench_detectors._shared.studies.report import new_figure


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


if __name__ == "__main__":
    rocco().savefig(IMAGES / "rocco.png")
