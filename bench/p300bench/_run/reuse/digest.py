"""A digest of any Python value that is the same in every process."""

import dis
import functools
import hashlib
import logging
import random
import sys
import types
import uuid
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import numpy as np

from p300bench._plugins.classifier import is_pipeline
from p300bench._plugins.local_modules import is_local
from p300bench._plugins.torch_models import is_module, is_skorch

log = logging.getLogger("p300bench")

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, PurePath, np.dtype)
_CONTAINERS = (list, tuple, set, frozenset, dict, np.ndarray)
_EMPTY = types.CellType()


def digest(value: Any, modules: set[str] | None = None, words: set[str] | None = None) -> str:
    """Digest a value, and add to `modules` those whose code it refers to.

    `words` gains its strings, which include the names of its attributes and those in its code.

    A function or class of a library or plugin counts by its name, since its version or files are
    hashed apart. A user's own counts by its content. Pickles would not do: they differ with the
    identity of equal objects and with the order of sets.
    """
    return _Walk(set() if modules is None else modules, set() if words is None else words).digest(
        value
    )


class _Walk:
    def __init__(self, modules: set[str], words: set[str]) -> None:
        self._modules, self._words = modules, words
        self._seen: dict[int, tuple[Any, str]] = {}  # holding the value keeps its id its own

    def digest(self, value: Any) -> str:
        if (joblib := sys.modules.get("joblib.memory")) and isinstance(value, joblib.Memory):
            value = None  # where a cache lies changes no score
        if isinstance(value, str):
            self._words.add(value)
        if isinstance(value, _PLAIN):
            return _hash(repr(value).encode(errors="backslashreplace"))
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return _hash(f"{value.dtype}{value.shape}".encode(), value.tobytes())
        if id(value) not in self._seen:
            self._seen[id(value)] = (value, "cycle")
            parts = [self.digest(part) for part in self._parts(value)]
            if isinstance(value, set | frozenset):
                parts.sort()
            self._seen[id(value)] = (
                value,
                _hash(" ".join([type(value).__name__, *parts]).encode()),
            )
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) in (dict, types.MappingProxyType):
            return list(value.items())
        if isinstance(value, types.ModuleType):
            self._modules.add(value.__name__)
            return [value.__name__, is_local(value.__name__, value) and _module_parts(value)]
        if _is_ambient(value):
            return []
        if (torch := sys.modules.get("torch")) and isinstance(value, torch.Tensor):
            return [str(value.dtype), value.detach().cpu().double().numpy()]
        if isinstance(value, type | types.FunctionType):
            self._modules.add(value.__module__ or "builtins")
            if _is_importable(value):
                self._words.update(dir(value))
                return [value.__module__, value.__qualname__]
            return _class_parts(value) if isinstance(value, type) else _function_parts(value)
        if isinstance(value, types.CodeType):
            self._modules.update(_operands(value, "IMPORT_NAME"))
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, property):
            return [value.fget, value.fset]
        if isinstance(value, staticmethod | classmethod):
            return [value.__func__]
        if isinstance(value, functools.cached_property):
            return [value.func]
        if (joblib := sys.modules.get("joblib.memory")) and isinstance(value, joblib.MemorizedFunc):
            return [value.func]
        if is_pipeline(value):
            return [type(value), vars(value) | {"memory": None}]
        if is_skorch(value) or (is_module(value) and hasattr(value, "parametrizations")):
            return [type(value), vars(value)]  # their own state is a pickle, or is refused
        return self._reduced(value)

    def _reduced(self, value: Any) -> list[Any]:
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:
            log.warning("a %s cannot be compared, so what uses it is never reused", type(value))
            return [uuid.uuid4().hex]
        if isinstance(reduced, str):
            self._modules.add(getattr(value, "__module__", None) or type(value).__module__)
            return [reduced, getattr(value, "__wrapped__", None)]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]


def _hash(*chunks: bytes) -> str:
    state = hashlib.sha256()
    for chunk in chunks:
        state.update(chunk)
    return state.hexdigest()[:32]


def _is_importable(value: Any) -> bool:
    if value.__module__ == "builtins":
        return True
    found: Any = sys.modules.get(value.__module__)
    if value.__module__ == "__main__" or found is None or is_local(value.__module__, found):
        return False
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value


def _is_ambient(value: Any) -> bool:
    """The standard streams, and the global generators, which are seeded anew in each fold."""
    generators = (getattr(draw, "__self__", None) for draw in (random.random, np.random.random))
    streams = (sys.stdout, sys.stderr, sys.__stdout__, sys.__stderr__)
    return any(value is known for known in (*generators, *streams))


def _module_parts(module: types.ModuleType) -> dict[str, Any]:
    """Its code and its plain data, which may have been read from a file or set from outside."""
    kinds = (*_PLAIN, *_CONTAINERS, type, types.FunctionType, types.ModuleType)
    members = sorted(vars(module).items())
    return {k: v for k, v in members if isinstance(v, kinds) and not k.startswith("__")}


def _class_parts(cls: type) -> list[Any]:
    members = {
        name: member
        for name, member in vars(cls).items()
        if name != "_abc_impl" and (callable(member) or not name.startswith("__"))
    }
    return [cls.__name__, cls.__bases__, members]


def _function_parts(function: types.FunctionType) -> list[Any]:
    names = sorted(_global_names(function.__code__) & function.__globals__.keys())
    used: Mapping[str, Any] = {name: function.__globals__[name] for name in names}
    closed = [cell.cell_contents for cell in function.__closure__ or () if cell != _EMPTY]
    return [function.__code__, function.__defaults__, function.__kwdefaults__, used, closed]


def _global_names(code: types.CodeType) -> set[str]:
    inner = [const for const in code.co_consts if isinstance(const, types.CodeType)]
    return _operands(code, "LOAD_GLOBAL", "LOAD_NAME").union(*map(_global_names, inner))


def _operands(code: types.CodeType, *operations: str) -> set[str]:
    return {step.argval for step in dis.get_instructions(code) if step.opname in operations}
