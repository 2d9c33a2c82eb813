import numpy as np
import pytest
from minisom import MiniSom

from p300bench_detectors._shared.som import BatchSom

DATA = np.random.default_rng(0).standard_normal((60, 3)) * [3, 2, 1]


def test_batch_training_equals_minisoms_own_loop():
    plain = MiniSom(
        4,
        6,
        3,
        sigma=3,
        learning_rate=1,
        decay_function=lambda rate, *_: rate,
        sigma_decay_function="linear_decay_to_one",
    )
    plain.pca_weights_init(DATA)
    plain.train_batch_offline(DATA, 4)
    ours = BatchSom((4, 6), DATA)
    ours.train_phase(DATA, np.array([3, 2.5, 2, 1.5]))
    assert ours.get_weights() == pytest.approx(plain.get_weights())


def test_winners_equal_minisoms_across_blocks():
    som = BatchSom((4, 6), DATA)
    plain = [np.ravel_multi_index(som.winner(sample), (4, 6)) for sample in DATA]
    assert som.winners(np.tile(DATA, (70, 1))).tolist() == plain * 70
    assert len(som.winners(DATA[:0])) == 0


def test_neighbourhood_sums_equal_the_plain_loop():
    som = BatchSom((4, 6), DATA)
    plain = sum(som.neighborhood(som.winner(x), 2)[..., None] * x for x in DATA)
    assert som.neighbourhood_sums(som.winners(DATA), DATA, 2) == pytest.approx(plain)


def test_one_sample_fills_the_map():
    som = BatchSom((3, 3), DATA[:1])
    som.train_phase(DATA[:1], np.ones(2))
    assert som.codebook == pytest.approx(np.tile(DATA[0], (9, 1)))
