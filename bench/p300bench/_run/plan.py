"""Turn a request into jobs, each with the key under which its result is kept."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from p300bench._data.paths import checksums_of, downloads, stamps
from p300bench._data.sessions import obtain, why_no_downloads
from p300bench._evaluate.replay import Replay
from p300bench._model.entries import Protocol, Session
from p300bench._model.errors import InputError, Skip
from p300bench._model.results import JobName
from p300bench._plugins.detectors import Variant
from p300bench._plugins.registry import installed
from p300bench._plugins.torch_models import fixed_initial_weights
from p300bench._plugins.user_file import UserFile
from p300bench._run.job import Job
from p300bench._run.request import ChosenDataset, Request
from p300bench._run.reuse.code import Code, core_digest, core_versions, find_code
from p300bench._run.reuse.digest import digest
from p300bench._run.reuse.named_files import checksum, file_checksums, may_name_files, pinned
from p300bench._run.trial_cache import Source


@dataclass
class Plan:
    """Jobs in the order of the tables.

    Attributes:
        modules: Those that the jobs' objects refer to.
    """

    jobs: list[Job] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=core_versions)
    modules: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class _PlannedDetector:
    variant: Variant
    digest: str
    versions: dict[str, str]
    lacks: str | None


class Planner:
    def __init__(self, request: Request, repeats: int, remote: bool) -> None:
        self._request, self._repeats, self._remote = request, repeats, remote
        self._plan = Plan()
        self._code: dict[frozenset[str], Code] = {}
        self._checksum = cache(checksum)

    def plan(self) -> Plan:
        planned_detectors = [self._contender(variant) for variant in self._request.detectors]
        for part in self._request.parts:
            self._plan.jobs += self._jobs(part, planned_detectors)
        if not self._plan.jobs:
            raise InputError("\n".join(["there is nothing to run", *self._plan.notices]))
        return self._plan

    def _jobs(
        self, part: ChosenDataset, planned_detectors: list[_PlannedDetector]
    ) -> Iterator[Job]:
        sessions = self._at_hand(part)
        sources = {id(session): self._source(part, session) for session in sessions}
        splits = {p.name: self._fingerprint([p.split, p.leaky])[0] for p in part.protocols}
        seed, repeats = self._request.seed, self._repeats
        for tested in sources.values():
            session = tested.session
            for protocol in part.protocols:
                picked, skip = _other_sessions(protocol, session, sessions)
                others = tuple(sources[id(other)] for other in picked)
                data = digest([(s.session.subject, s.digest) for s in (tested, *others)])
                for planned in planned_detectors:
                    variant = planned.variant
                    if variant.decodes and not isinstance(protocol, Replay):
                        continue
                    name = JobName(
                        part.dataset.name,
                        session.subject,
                        session.name,
                        protocol.name,
                        variant.name,
                    )
                    reason = skip or planned.lacks
                    depends = [data, splits[protocol.name], planned.digest, seed, repeats, reason]
                    key = digest([*name, *depends])
                    yield Job(
                        name,
                        key,
                        tested,
                        others,
                        protocol,
                        variant,
                        seed,
                        repeats,
                        planned.versions,
                        reason,
                    )

    def _at_hand(self, part: ChosenDataset) -> list[Session]:
        if self._workers_download():
            return part.sessions
        sessions, notice = obtain(part.dataset, part.sessions)
        if notice and part.required and not sessions:
            raise InputError(notice)
        self._plan.notices += filter(None, [notice])
        return sessions

    def _workers_download(self) -> bool:
        return self._remote and not why_no_downloads()

    def _source(self, part: ChosenDataset, session: Session) -> Source:
        public, stamped = downloads(session), None
        if self._workers_download() and len(public) == len(session.files):
            checksums = {file.path: file.git_sha1 for file in public}
        else:
            stamped = stamps(session)
            checksums = checksums_of(part.dataset.name, session)
        loader, _ = self._fingerprint(session.load)
        content = digest([loader, checksums, core_digest()])
        return Source(part.dataset.name, session, content, checksums, stamped)

    def _contender(self, variant: Variant) -> _PlannedDetector:
        factory, sent = variant.method.factory, variant
        words: set[str] = set()
        if isinstance(factory, UserFile):
            sent, fingerprint, code = self._user_file(variant, factory, words)
        else:
            named = {factory.partition(":")[0]} if isinstance(factory, str) else set()
            fingerprint, code = self._fingerprint([factory, dict(variant.parameters)], named, words)
        checksums: dict[str, str] = {}
        lacks = variant.lacks()
        if not lacks and ("files" in words or may_name_files(code)):
            checksums, salt = file_checksums(variant, self._request.seed, self._checksum)
            fingerprint = digest([fingerprint, sorted(checksums.items()), salt])
        versions = core_versions() | code.versions
        return _PlannedDetector(pinned(sent, checksums, code), fingerprint, versions, lacks)

    def _fingerprint(
        self, value: Any, named: set[str] | None = None, words: set[str] | None = None
    ) -> tuple[str, Code]:
        modules: set[str] = set()
        content = digest(value, modules, words)
        self._plan.modules |= modules
        key = frozenset(modules | (named or set()))
        if key not in self._code:
            self._code[key] = find_code(key)
            self._plan.versions |= self._code[key].versions
        return digest([content, self._code[key].digest()]), self._code[key]

    def _user_file(
        self, variant: Variant, file: UserFile, words: set[str]
    ) -> tuple[Variant, str, Code]:
        """The object counts as well as its files, since it may have been built from other input."""
        imports = file.new_imports()
        with fixed_initial_weights(), file.imported(imports) as found:
            pass
        modules: set[str] = set()
        content = digest([found, dict(variant.parameters)], modules, words)
        loaded = {
            name: Path(f).resolve() for name, m in imports.modules.items() if (f := m.__file__)
        }
        files = {name: path for name, path in loaded.items() if path.suffix == ".py"}
        code = find_code(modules, files, [Path(folder) for folder in imports.folders])
        self._plan.versions |= code.versions
        sources = {
            path.relative_to(file.root).as_posix(): code.sources[name]
            for name, path in code.files.items()
            if path.is_relative_to(file.root) and name.partition(".")[0] not in installed().packages
        }
        method = replace(variant.method, factory=replace(file, sources=sources))
        return replace(variant, method=method), digest([content, code.digest()]), code


def _other_sessions(
    protocol: Protocol, tested: Session, sessions: list[Session]
) -> tuple[list[Session], str | None]:
    """The sessions that also train, or else the reason why the protocol cannot be used."""
    try:
        picked = list(protocol.sources(tested, sessions)) if protocol.sources else []
    except Skip as skip:
        return [], str(skip)
    if any(other is tested for other in picked):
        raise InputError(f"the protocol {protocol.name} trains on the session that it tests")
    return sorted(picked, key=lambda other: (other.subject, other.name)), None
