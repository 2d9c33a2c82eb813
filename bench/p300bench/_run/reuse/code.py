"""Find the code that a result depends on, without importing it."""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path

from p300bench._plugins.registry import installed
from p300bench._run.reuse.digest import digest
from p300bench._system.machine import is_library, version

_CORE = Path(__file__).parents[2]
# The parts of the harness that can change a score. Editing a report recomputes nothing.
_CORE_FILES = (
    "_model/*.py",
    "_prepare/*.py",
    "_evaluate/protocols.py",
    "_plugins/classifier.py",
    "_plugins/mne_steps.py",
    "_plugins/torch_models.py",
    "_plugins/detectors.py",
    "_run/folds.py",
    "_run/job.py",
    "_run/answers.py",
    "_run/splits.py",
    "_run/job_trials.py",
    "_run/tuning.py",
    "_run/replay/*.py",
    "_evaluate/replay.py",
    "_evaluate/speller.py",
    "_plugins/recipes.py",
)


@dataclass
class Code:
    """Source files by module name, and the versions of the libraries that they import."""

    files: dict[str, Path] = field(default_factory=dict)
    sources: dict[str, bytes] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)

    def digest(self) -> str:
        return digest([sorted(self.sources.items()), sorted(self.versions.items())])


def core_versions() -> dict[str, str]:
    return {name: version(name) for name in ("python", "p300bench", "numpy", "scipy")}


@cache
def core_digest() -> str:
    paths = sorted(path for pattern in _CORE_FILES for path in _CORE.glob(pattern))
    sources = hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
    return digest([sources, core_versions()])


def find_code(
    modules: Iterable[str], files: Mapping[str, Path] = {}, folders: Sequence[Path] = ()
) -> Code:
    """Follow the imports of these modules and files, looking in `folders` first.

    Plugins and local modules count by their content, and installed libraries by their version.
    """
    code = Code()
    pending = list(modules)
    for name, file in files.items():
        pending += _add(code, name, file)
    seen = {"", "__main__", *files}
    while pending:
        name = pending.pop()
        if name in seen:
            continue
        seen.add(name)
        top = name.partition(".")[0]
        if beside := next(filter(None, (_source(folder, name) for folder in folders)), None):
            pending += _add(code, name, beside)
        elif top == "p300bench" or top in sys.stdlib_module_names:
            continue
        elif (root := _root(top)) and (top in installed().packages or not is_library(root)):
            if path := _source(root, name):
                pending += _add(code, name, path)
        elif root:
            code.versions[top] = version(top)
    return code


def _add(code: Code, name: str, path: Path) -> list[str]:
    """Record a module, and return the names that importing it would import in turn."""
    code.files[name], code.sources[name] = path, path.read_bytes()
    package = name if path.stem == "__init__" else name.rpartition(".")[0]
    return [name.rpartition(".")[0], *_imports(code.sources[name], package)]


@lru_cache(maxsize=1024)
def _imports(source: bytes, package: str) -> tuple[str, ...]:
    try:
        return tuple(_imported_names(ast.parse(source), package))
    except (SyntaxError, ValueError):
        return ()  # the job that imports it will say what is wrong


def _imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(module, names, level):
                parents = package.split(".")[: package.count(".") + 2 - level] if level else []
                base = ".".join(filter(None, [*parents, module]))
                yield base
                yield from (f"{base}.{alias.name}" for alias in names)
            case ast.Call(
                ast.Attribute(attr="import_module") | ast.Name(id="import_module" | "__import__"),
                [ast.Constant(str(name)), *_],
            ):
                yield package + name if name.startswith(".") else name


def _source(root: Path, name: str) -> Path | None:
    base = root.joinpath(*name.split("."))
    return next((p for p in (base / "__init__.py", Path(f"{base}.py")) if p.is_file()), None)


def _root(top: str) -> Path | None:
    """The folder from which a top-level module is imported."""
    try:
        spec = importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    place = spec and next(iter(spec.submodule_search_locations or ()), spec.origin)
    return Path(place).parent if place else None
