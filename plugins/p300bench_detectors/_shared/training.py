"""The training loop that the neural networks share."""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

_LEAST_TO_HOLD_OUT = 5  # trials of the rarer class; with fewer, all of them are needed to train
_MOST_HELD_OUT = 500  # of each class
_BATCH_TO_SCORE = 1024


def train(
    build: Callable[[], nn.Module],
    x: NDArray[np.floating],
    y: NDArray[np.bool_],
    *,
    seed: int,
    learning_rate: float = 1e-3,
    weight_decay: float = 0.0,
    batch_size: int = 64,
    max_epochs: int = 100,
    max_steps: int = 1000,
    patience: int = 10,
    held_out: float = 0.2,
    after_step: Callable[[nn.Module], None] | None = None,
) -> nn.Module:
    """Build a network that gives one logit for each row of `x`, and train it with Adam.

    Both classes weigh the same, so a logit of zero is the balanced threshold. The last `held_out`
    of each class is set aside, and the weights of the epoch with the least loss there are kept.

    Args:
        max_steps: The cap on work, in batches, however many trials there are.
        patience: Stop after this many epochs without a lower held-out loss.
        after_step: Applies constraints to the weights.
    """
    inputs, labels = torch.tensor(x, dtype=torch.float32), torch.tensor(y, dtype=torch.float32)
    fitting, checking = _split(y, held_out)
    weights = _class_weights(y[fitting])
    with _seeded(seed):
        network = build()
        adam = torch.optim.Adam(
            network.parameters(), learning_rate, weight_decay=weight_decay, foreach=True
        )
        least, best, waited = math.inf, None, 0
        for batches in _epochs(len(fitting), batch_size, max_epochs, max_steps):
            network.train()
            for batch in batches:
                rows = fitting[batch]
                adam.zero_grad()
                torch.autograd.backward(_loss(network(inputs[rows]), labels[rows], weights[batch]))
                adam.step()
                if after_step:
                    with torch.no_grad():
                        after_step(network)
            if len(checking):
                found = _forward(network, inputs[checking])
                loss = float(_loss(found, labels[checking], _class_weights(y[checking])))
                if loss < least:
                    least, best, waited = loss, copy.deepcopy(network.state_dict()), 0
                elif (waited := waited + 1) >= patience:
                    break
    if best is not None:
        network.load_state_dict(best)
    return network.eval()


def logits(network: nn.Module, x: NDArray[np.floating]) -> NDArray[np.float64]:
    """A trained network's score for each row of `x`."""
    return _forward(network, torch.tensor(x, dtype=torch.float32)).double().numpy()


def _forward(network: nn.Module, inputs: Tensor) -> Tensor:
    network.eval()
    with torch.no_grad():
        return torch.cat([network(part).reshape(-1) for part in inputs.split(_BATCH_TO_SCORE)])


def _split(y: NDArray[np.bool_], held_out: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Rows to fit and rows to check. Neighbouring trials overlap, so the latter are a block."""
    checks = np.zeros(len(y), dtype=bool)
    classes = [np.flatnonzero(~y), np.flatnonzero(y)]
    if held_out and min(map(len, classes)) >= _LEAST_TO_HOLD_OUT:
        for rows in classes:
            count = np.clip(round(held_out * len(rows)), 1, min(len(rows) - 1, _MOST_HELD_OUT))
            checks[rows[-count:]] = True
    return np.flatnonzero(~checks), np.flatnonzero(checks)


def _class_weights(y: NDArray[np.bool_]) -> Tensor:
    return torch.tensor(0.5 / np.where(y, y.mean(), 1 - y.mean()), dtype=torch.float32)


def _loss(found: Tensor, labels: Tensor, weights: Tensor) -> Tensor:
    return nn.functional.binary_cross_entropy_with_logits(found.reshape(-1), labels, weights)


def _epochs(
    n: int, batch_size: int, max_epochs: int, max_steps: int
) -> Iterator[list[NDArray[np.intp]]]:
    """Shuffled batches of nearly equal size, since batch normalisation fails on a single trial."""
    for _ in range(max_epochs):
        batches = np.array_split(torch.randperm(n).numpy(), math.ceil(n / batch_size))
        yield batches[:max_steps]
        if (max_steps := max_steps - len(batches)) <= 0:
            return


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed torch, and leave the caller's random numbers as they were."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield
