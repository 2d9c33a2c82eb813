"""The files that a detector names in its attribute `files`, such as weights."""

import ast
import hashlib
import importlib
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from p300bench._model.errors import InputError
from p300bench._model.trials import Detector
from p300bench._plugins.classifier import paths_in
from p300bench._plugins.detectors import Variant
from p300bench._plugins.torch_models import fixed_initial_weights
from p300bench._plugins.user_file import UserFile
from p300bench._run.reuse.code import Code

_USE_TORCH = {"torch", "skorch", "braindecode"}


@dataclass(frozen=True)
class _PinnedVariant(Variant):
    """Gives a result only from the files and the initial weights that its key was made of."""

    checksums: Mapping[str, str] = field(default_factory=dict)
    imports_torch: bool = False

    @contextmanager
    def builder(self, seed: int) -> Iterator[Callable[..., Detector]]:
        self._require_same_files()
        if self.imports_torch:
            importlib.import_module("torch")
        with ExitStack() as stack:
            with fixed_initial_weights():
                build = stack.enter_context(super().builder(seed))
            yield build
        self._require_same_files()

    def _require_same_files(self) -> None:
        for name, planned in self.checksums.items():
            if not Path(name).exists() or checksum(name) != planned:
                raise InputError(
                    f"the worker does not find {name} as it was when the run began. Leave it "
                    "unchanged during a run, and give every worker the same copy at that path."
                )


def pinned(variant: Variant, checksums: Mapping[str, str], code: Code) -> Variant:
    in_file = isinstance(variant.method.factory, UserFile)
    imports_torch = in_file and not _USE_TORCH.isdisjoint(code.versions)
    if not (checksums or imports_torch):
        return variant
    return _PinnedVariant(**vars(variant), checksums=checksums, imports_torch=imports_torch)


def may_name_files(code: Code) -> bool:
    """Without the word in its source, a detector need not be imported and built to ask it."""
    return any(b"files" in source and _uses_name(source) for source in code.sources.values())


@lru_cache(maxsize=1024)
def _uses_name(source: bytes) -> bool:
    with suppress(SyntaxError, ValueError):
        return any(
            getattr(node, part, None) == "files"
            for node in ast.walk(ast.parse(source))
            for part in ("attr", "id", "name", "arg", "value")
        )
    return False


def file_checksums(
    variant: Variant, seed: int, checksum_of: Callable[[str], str]
) -> tuple[dict[str, str], str]:
    """Those of all its candidates' files, and a salt that bars reuse if it could not be asked."""
    try:
        with variant.builder(seed) as build:
            named: list[Any] = [getattr(build(**c), "files", None) for c in variant.candidates()]
    except FileNotFoundError as error:
        raise _missing(variant, str(error.filename or error)) from None
    except (Exception, SystemExit):  # its jobs will say what is wrong
        return {}, uuid.uuid4().hex
    checksums = {}
    for path in (path for files in named for path in paths_in(files)):
        if not isinstance(path, str | os.PathLike) or path == "":
            raise InputError(f"{variant.name}: `files` must be a path or paths, not {path!r}")
        name = os.path.expanduser(path)
        if not Path(name).exists():
            raise _missing(variant, name)
        try:
            checksums[name] = checksum_of(name)
        except OSError as error:
            raise InputError(f"{variant.name}: cannot read one of its `files`: {error}") from None
    return checksums, ""


def _missing(variant: Variant, name: str) -> InputError:
    return InputError(
        f"{variant.name} needs the file {name}, which does not exist. A relative path starts at "
        f"{Path.cwd()}; for a file beside the code, write Path(__file__).parent / NAME."
    )


def checksum(name: str) -> str:
    """Of a file, or of the names and contents of all files below a folder."""
    root, state = Path(name), hashlib.sha256()
    for path in sorted(_below(root)) if root.is_dir() else [root]:
        with path.open("rb") as file:
            content = hashlib.file_digest(file, "sha256").digest()
        state.update(os.fsencode(path.relative_to(root).as_posix()) + content)
    return state.hexdigest()


def _below(root: Path) -> Iterable[Path]:
    for folder, _, names in os.walk(root, followlinks=True):
        if Path(folder).name != "__pycache__":
            yield from filter(Path.is_file, (Path(folder, name) for name in names))
