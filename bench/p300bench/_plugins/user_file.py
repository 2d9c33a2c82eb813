"""A detector in a user's own file, which may import the modules beside it."""

import hashlib
import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any

from p300bench._model.errors import InputError
from p300bench._plugins.local_modules import Imports
from p300bench._system.files import replacing
from p300bench._system.machine import version
from p300bench._system.names import unknown
from p300bench._system.settings import cache_dir

_imported: dict[tuple[Path, str], Imports] = {}  # a worker imports each file once
_executing: list[Path] = []


@dataclass(frozen=True)
class UserFile:
    """`FILE.py:OBJECT`.

    Attributes:
        root: The file's folder, or the one above its package if it lies in one.
        sources: The file and its helpers as they were when the run was planned, by their path
            below `root`. A worker that finds other content there, or none, uses these.
    """

    root: Path
    relative: Path
    attribute: str
    sources: dict[str, bytes] = field(default_factory=dict)

    @classmethod
    def at(cls, path: Path, attribute: str) -> "UserFile":
        root = path.parent
        while (root / "__init__.py").is_file() and root.name.isidentifier():
            root = root.parent
        return cls(root, path.relative_to(root), attribute)

    @property
    def module(self) -> str:
        """Its own name where that is free, so that a pool of processes can import it too."""
        parts = self.relative.with_suffix("").parts
        taken = parts[0] in sys.stdlib_module_names or version(parts[0]) != "absent"
        if parts[-1].isidentifier() and (len(parts) > 1 or not taken):
            return ".".join(parts)
        return ".".join([*parts[:-1], f"_user_{parts[-1]}".replace(".", "_")])

    def new_imports(self) -> Imports:
        root = self._root_with_sources()
        return Imports(list(dict.fromkeys([str(root / self.relative.parent), str(root)])))

    @contextmanager
    def imported(self, imports: Imports | None = None) -> Iterator[Any]:
        """Yield the object. The modules that it needs are visible only meanwhile."""
        imports = imports or self.new_imports()
        if self.sources:
            imports = _imported.setdefault((self.root / self.relative, self._digest()), imports)
        with imports.visible():
            module = _execute(self.module, self._root_with_sources() / self.relative)
            if not hasattr(module, self.attribute):
                public = [key for key in vars(module) if not key.startswith("_")]
                raise unknown(f"object in {self.relative.name}", self.attribute, public)
            yield getattr(module, self.attribute)

    def _digest(self) -> str:
        return hashlib.sha256(repr(sorted(self.sources.items())).encode()).hexdigest()[:24]

    def _root_with_sources(self) -> Path:
        copy = cache_dir() / "code" / self._digest()
        for folder in (self.root, copy):
            with suppress(OSError):
                if all((folder / name).read_bytes() == text for name, text in self.sources.items()):
                    return folder
        for name, text in self.sources.items():
            with replacing(copy / name, durable=False) as file:
                file.write(text)
        return copy


def _execute(name: str, path: Path) -> ModuleType:
    package = name.rpartition(".")[0]
    if package:
        importlib.import_module(package)
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__, module.__package__ = str(path), package
        _executing.append(path)
        try:
            exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        finally:
            _executing.pop()
    return sys.modules[name]


def refuse_during_import() -> None:
    if _executing:
        raise InputError(
            f"{_executing[-1]} starts a run when it is imported as a detector's file. "
            'Put that call under `if __name__ == "__main__":`.'
        )
