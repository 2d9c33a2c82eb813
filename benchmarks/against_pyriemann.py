"""How many times as fast as pyRiemann are xdawn-tangent and robust-fusion, on gtec-speller?

    python benchmarks/against_pyriemann.py [--repeats N] [--cpu]

Each subject's first four fifths train, and the rest are the batch. Both sides take turns on one
thread, and each one's fastest turn counts.
"""

import argparse
import time

import numpy as np
from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

import p300bench

N_ALONE = 50
WORK = (
    "xdawn-tangent, fit",
    "xdawn-tangent, a batch",
    "xdawn-tangent, one trial",
    "robust-fusion, fit",
)


def split(recording, detector):
    trials = p300bench.prepare(recording, detector.recipe)
    cut = len(trials) * 4 // 5
    return trials.take(slice(cut)), trials.take(slice(cut, None))


def race(recording, repeats, clock):
    """Seconds for pyRiemann and for us at each work, and the two sides' AUC."""
    ours, fusion = map(p300bench.make_detector, ("xdawn-tangent", "robust-fusion"))
    covariances = XdawnCovariances(4, estimator="oas", xdawn_estimator="oas")
    theirs = make_pipeline(covariances, TangentSpace(), LogisticRegression())
    (train, test), (fusion_train, _) = split(recording, ours), split(recording, fusion)
    alone = [test.take(slice(row, row + 1)) for row in range(N_ALONE)]
    turns = [
        (lambda: theirs.fit(train.data, train.y), lambda: ours.fit(train)),
        (lambda: theirs.decision_function(test.data), lambda: ours.detect(test)),
        (
            lambda: [theirs.decision_function(trial.data) for trial in alone],
            lambda: [ours.detect(trial) for trial in alone],
        ),
        (lambda: theirs[:2].fit(train.data, train.y), lambda: fusion.fit(fusion_train)),
    ]
    rounds = [[[timed(work, clock) for work in pair] for pair in turns] for _ in range(repeats)]
    scores = theirs.decision_function(test.data), ours.detect(test).score
    seconds = np.min(rounds, axis=0) / np.array([1, 1, N_ALONE, 1])[:, None]
    return seconds, [roc_auc_score(test.y, score) for score in scores]


def timed(work, clock):
    start = clock()
    work()
    return clock() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter
    with threadpool_limits(1):
        sessions = p300bench.load("gtec-speller")
        races = [race(recording, arguments.repeats, clock) for _, recording in sessions]
    seconds, aucs = (np.mean(column, axis=0) for column in zip(*races, strict=True))
    print("| Work | pyRiemann, ms | Ours, ms | Times as fast |\n|---|---|---|---|")
    for work, (their_s, our_s) in zip(WORK, seconds, strict=True):
        print(f"| {work} | {their_s * 1e3:.3g} | {our_s * 1e3:.3g} | {their_s / our_s:.1f} |")
    print(f"\nMean AUC of {len(races)} subjects: pyRiemann {aucs[0]:.4f}, ours {aucs[1]:.4f}")


if __name__ == "__main__":
    main()
