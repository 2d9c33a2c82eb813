"""Let a classifier around a torch module work on the float64 trials and integer labels."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def is_module(value: Any) -> bool:
    torch = sys.modules.get("torch")
    return torch is not None and isinstance(value, torch.nn.Module)


def is_skorch(value: Any) -> bool:
    skorch = sys.modules.get("skorch")
    return skorch is not None and isinstance(value, skorch.NeuralNet)


@contextmanager
def matching_dtypes() -> Iterator[None]:
    """Convert tensors as they enter a module or a loss.

    Only there is the right type known, however deep the module lies in a pipeline or a search.
    Every other step keeps its double precision.
    """
    if "torch" not in sys.modules:
        yield
        return
    with sys.modules["torch"].nn.modules.module.register_module_forward_pre_hook(_converted):
        yield


def _converted(module: Any, inputs: tuple[Any, ...]) -> tuple[Any, ...] | None:
    torch = sys.modules["torch"]
    nn = torch.nn
    if len(inputs) == 2 and all(map(torch.is_tensor, inputs)):
        output, target = inputs
        wants_floats = isinstance(module, nn.BCELoss | nn.BCEWithLogitsLoss | nn.MSELoss)
        if wants_floats and target.numel() == output.numel():
            return output, target.to(output.dtype).reshape(output.shape)
    doubles = [torch.is_tensor(value) and value.dtype == torch.float64 for value in inputs]
    if not any(doubles):
        return None
    dtypes = [weights.dtype for weights in module.parameters() if weights.is_floating_point()]
    if not dtypes or torch.float64 in dtypes:
        return None
    pairs = zip(inputs, doubles, strict=True)
    return tuple(value.to(dtypes[0]) if double else value for value, double in pairs)


@contextmanager
def fixed_initial_weights() -> Iterator[None]:
    """A module that is made at import has to get the same weights in every process."""
    torch = sys.modules.get("torch")
    if torch is None:
        yield
        return
    with torch.random.fork_rng(devices=[]):
        torch.default_generator.manual_seed(0)
        yield
