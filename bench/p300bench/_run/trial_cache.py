"""Get a worker its trials: from memory, from the cache, or from the recording."""

from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import numpy as np
from filelock import FileLock

from p300bench._data.paths import Stamps, checksums_of, downloads, local_path, stamps
from p300bench._data.sessions import read, why_no_downloads
from p300bench._model.entries import Session
from p300bench._model.errors import InputError, Skip
from p300bench._model.recipe import Recipe
from p300bench._model.recording import Events, Recording
from p300bench._model.tracing import tracing
from p300bench._prepare import cache
from p300bench._prepare.epochs import prepare
from p300bench._prepare.loaded import LoadedSession
from p300bench._run.folds import Fitted
from p300bench._run.reuse.digest import digest
from p300bench._system.files import WriteError
from p300bench._system.settings import cache_dir

_LONGEST_WAIT_S = 120


class BadData(InputError):
    """A data file is at fault, so the whole run stops."""


class LeftOut(Skip):
    """A session's loader declined."""


@dataclass(frozen=True, eq=False)
class Source:
    """A session, with the digest of its files, its loader and the code that prepares it.

    Attributes:
        stamps: Of the files just before their `checksums` were taken.
    """

    dataset: str
    session: Session
    digest: str
    checksums: dict[str, str]
    stamps: Stamps | None = None


@dataclass
class TrialCache:
    """Holds one recording at most, so a worker's memory does not grow with a run.

    Attributes:
        fresh: Trust only what this run has cached, so that the time of preparation is new too.
        warnings: About the cache, which a job can do without.
        left_out: By a source's digest, why its loader declined in this run.
        last_fit: For the next session that has the same training trials.
        warm: The kinds of work that this worker has done once untimed, to load their libraries.
    """

    run_id: str
    fresh: bool
    warnings: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    last_fit: tuple[Hashable, Fitted] | None = None
    warm: set[Hashable] = field(default_factory=set)
    _held: tuple[str, LoadedSession] | None = None

    def prepared(self, source: Source, recipe: Recipe, causal: bool = False) -> cache.Prepared:
        path = cache_dir() / "trials" / f"{digest([source.digest, vars(recipe), causal])}.npz"
        if found := self._cached(path):
            return found
        with _alone_with(path):  # another worker may be preparing just these trials
            return self._cached(path) or self._make(source, recipe, causal, path)

    def _cached(self, path: Path) -> cache.Prepared | None:
        found = cache.load(path)
        return found if found and (found.run_id == self.run_id or not self.fresh) else None

    def _make(self, source: Source, recipe: Recipe, causal: bool, path: Path) -> cache.Prepared:
        if "prepare" not in self.warm:
            _warm_up_preparation()
            self.warm.add("prepare")
        if not self._held or self._held[0] != source.digest:
            self._held = None
            self._held = source.digest, LoadedSession(partial(self._read, source))
        prepared = self._held[1].prepared(recipe, self.run_id, causal)
        try:
            cache.save(path, prepared)
        except WriteError as error:
            self.warnings.append(f"going on without the cache {cache_dir()}: {error.cause}")
        return prepared

    def _read(self, source: Source) -> Recording:
        if source.digest in self.left_out:
            raise LeftOut(self.left_out[source.digest])
        try:
            _ensure(source)
            return read(source.session)
        except InputError as error:
            raise BadData(str(error)) from None
        except Skip as skip:
            self.left_out[source.digest] = str(skip)
            raise LeftOut(str(skip)) from None


@contextmanager
def _alone_with(path: Path) -> Iterator[None]:
    """The lock only saves work, so go on without it where it cannot be had."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):
            path.parent.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=_LONGEST_WAIT_S))
        yield


def _warm_up_preparation() -> None:
    """Load the libraries that preparation needs, before the clock runs."""
    second = Recording(np.zeros((1, 1000)), 1000, ("Cz",), Events(np.ones(1, bool), np.zeros(1)))
    with tracing():
        prepare(second)


def _ensure(source: Source) -> None:
    """On a cluster the files may not be here yet, or may differ from those of the plan."""
    if source.stamps and source.stamps == stamps(source.session):
        return
    missing = [file for file in downloads(source.session) if not local_path(file).exists()]
    if missing and not why_no_downloads():
        from p300bench._data.download import download

        for file in missing:
            download(file)
    for name, sha1 in checksums_of(source.dataset, source.session).items():
        if source.checksums.get(name) != sha1:
            raise InputError(f"{name} has changed since the run began; repeat the command")
