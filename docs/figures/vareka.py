"""Draw `vareka-som` at work on one simulated trial, into docs/img."""

from matplotlib.figure import Figure
from one_trial import IMAGES, at_work, legend

from p300bench_detectors._papers.vareka.stages import (
    component_candidates,
    gaussian_base,
    matching_pursuit,
    normalise,
)
from p300bench_detectors._shared.studies.report import GREEN, GREY, ORANGE, new_figure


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
    right.axvspan(*detector.latency_s, color=GREEN, alpha=0.1, label="correlated samples")
    right.set(xlabel="Time (s)", title=f"Test: correlation {detector.correlation_[winner]:.3f}")
    legend(left)
    legend(right)
    return figure


if __name__ == "__main__":
    vareka().savefig(IMAGES / "vareka.png")
