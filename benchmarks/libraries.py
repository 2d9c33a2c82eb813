"""Does our own code compute at least twice as fast as the library that could replace it?

    python benchmarks/libraries.py

Both sides take turns on one thread, on generated data of the sizes at which we use the code, and
each one's least CPU time counts. Of several ways to use a library, the fastest that gives the same
answer counts. The exit status is 1 if a ratio is below 2.
"""

import time

import numpy as np
from pyriemann.estimation import Covariances
from pyriemann.geometry.base import logm as their_logm
from scipy.signal import upfirdn
from sklearn.covariance import oas
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from threadpoolctl import threadpool_limits

import p300bench
from p300bench._prepare import decimation
from p300bench_detectors._shared.riemann import logm, riemannian_mean, spectral
from p300bench_detectors._shared.spatial import erp_covariances, xdawn

LEAST_RATIO = 2
TURNS = 3
TOLERANCE = 1e-3  # of the answer's standard deviation
N_SAMPLES = 32


def generated(n_trials, n_channels):
    """Mixed, smoothed noise, with a wave in every eighth trial."""
    rng = np.random.default_rng(0)
    y, times = np.arange(n_trials) % 8 == 0, np.arange(N_SAMPLES)
    x = rng.normal(size=(n_trials, n_channels, N_SAMPLES)) @ 0.5 ** abs(times[:, None] - times)
    x[y, 0] += 2 * np.exp(-(((times - 14) / 3) ** 2))
    return (np.eye(n_channels) + rng.normal(size=(n_channels,) * 2) / n_channels) @ x, y


def riemannian_races(n_trials, n_channels):
    """Each race is its name, our way, and the libraries' ways by name."""
    x, y = generated(n_trials, n_channels)
    filters, prototypes = xdawn(x, y, 4, shrink=True)
    x = filters @ x
    stacked = np.concatenate([np.broadcast_to(prototypes, x.shape), x], axis=1)
    ways = {
        "sklearn oas": lambda: np.array([oas(trial.T)[0] for trial in stacked[:100]]),
        "pyRiemann": lambda: Covariances("oas").transform(stacked[:100]),
    }
    yield "OAS covariances, 100 of 16 x 16", lambda: erp_covariances(x[:100], prototypes), ways

    covariances = erp_covariances(x, prototypes)
    whitener, _ = riemannian_mean(covariances, 0.05)
    ways = {
        "batched eigh": lambda: spectral(np.log, whitener @ covariances @ whitener.T),
        "pyRiemann": lambda: their_logm(whitener @ covariances @ whitener.T),
    }
    yield f"Matrix logarithm, {n_trials} of 16 x 16", lambda: logm(covariances, whitener), ways


def decimation_race(n_channels=64, n_samples=60_000, factor=8):
    x = np.random.default_rng(0).standard_normal((n_channels, n_samples), np.float32)
    out = np.empty((n_channels, decimation.decimated_length(n_samples, factor)), np.float32)
    taps = decimation.low_pass_taps(factor).astype(np.float32)
    delay, inner = len(taps) // 2 // factor, slice(10, n_samples // factor - 10)

    def ours():
        decimation.decimate(x, factor, out)
        return out[:, decimation.MARGIN :][:, inner]

    ways = {"scipy upfirdn": lambda: upfirdn(taps, x, down=factor)[:, delay:][:, inner]}
    return f"Decimation by {factor}, {n_channels} x {n_samples}", ours, ways


def lda_race(n_trials, n_channels):
    x, y = generated(n_trials, n_channels)
    trials = p300bench.Trials(x, 40.0, tuple(f"E{row}" for row in range(n_channels)), labels=y)
    few, features = trials.take(slice(20)), x.reshape(n_trials, -1)

    def ours():
        detector = p300bench.make_detector("shrinkage-lda")
        detector.fit(trials)
        return standardised(detector.detect(few).score)

    def theirs():
        model = LinearDiscriminantAnalysis("lsqr", "auto").fit(features, y)
        return standardised(model.decision_function(features[:20]))

    return f"shrinkage-lda's fit, {n_trials} x {features.shape[1]}", ours, {"sklearn": theirs}


def standardised(scores):
    return (scores - scores.mean()) / scores.std()


def races():
    yield from riemannian_races(960, 8)
    yield from list(riemannian_races(4800, 8))[1:]
    yield decimation_race()
    yield lda_race(960, 8)
    yield lda_race(800, 32)


def cpu_s(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def result(ours, ways):
    """The library's best way, its seconds, and ours."""
    answer = ours()
    errors = {name: np.std(way() - answer) / np.std(answer) for name, way in ways.items()}
    equal = [name for name, error in errors.items() if error < TOLERANCE]
    if not equal:
        raise SystemExit(f"no library gives our answer; the relative errors are {errors}")
    turns = [[cpu_s(work) for work in (ours, *map(ways.get, equal))] for _ in range(TURNS)]
    our_s, *their_s = np.min(turns, axis=0)
    return equal[np.argmin(their_s)], min(their_s), our_s


def main():
    print("| Work | Best library | Its ms | Our ms | Times as fast |\n|---|---|---|---|---|")
    ratios = []
    with threadpool_limits(1):
        for work, ours, ways in races():
            way, their_s, our_s = result(ours, ways)
            ratios.append(their_s / our_s)
            times = f"{their_s * 1e3:.1f} | {our_s * 1e3:.1f}"
            print(f"| {work} | {way} | {times} | {ratios[-1]:.1f} |")
    raise SystemExit(int(min(ratios) < LEAST_RATIO))


if __name__ == "__main__":
    main()
