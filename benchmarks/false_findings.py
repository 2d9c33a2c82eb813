"""How often a ranking of equal detectors holds a false finding. It should be 5% at most."""

from itertools import combinations

import numpy as np

from p300bench._evaluate.paired import compare_pairs

N_RANKINGS, N_DETECTORS = 2000, 15
# Subjects by dataset, the degrees of freedom of the noise, and the ratio of its largest spread to
# its smallest, between datasets as well as between detectors.
CASES = {
    "normal": ([17, 11, 5, 4, 3, 3, 1, 1, 1], 1000, 1),
    "heavy tails": ([17, 11, 5, 4, 3, 3, 1, 1, 1], 2, 1),
    "heavy tails, unequal variances": ([17, 11, 5, 4, 3, 3, 1, 1, 1], 2, 10),
    "one large dataset, unequal variances": ([120, 2, 1, 1], 3, 10),
}


def share_false(sizes: list[int], df: int, ratio: float) -> float:
    rng = np.random.default_rng(0)
    datasets = np.repeat(np.arange(len(sizes)), sizes)
    by_dataset, by_detector = (np.geomspace(1, ratio, n) for n in (len(sizes), N_DETECTORS))
    first, second = np.transpose(list(combinations(range(N_DETECTORS), 2)))
    n_false = 0
    for _ in range(N_RANKINGS):
        noise = rng.standard_t(df, (len(datasets), N_DETECTORS))
        aucs = 0.001 * noise * by_dataset[datasets, None] * by_detector
        pairs = compare_pairs(aucs[:, first] - aucs[:, second], datasets)
        n_false += any(pair.parted for pair in pairs)
    return n_false / N_RANKINGS


if __name__ == "__main__":
    for name, case in CASES.items():
        print(f"{name}: {share_false(*case):.1%}", flush=True)
