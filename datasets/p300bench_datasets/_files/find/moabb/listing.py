"""List a MOABB dataset's sessions. Only loading a subject tells how many it has."""

import importlib.util
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from p300bench import Dataset, InputError, Session, Skip
from p300bench_datasets._files.find.moabb import on_disk, subjects
from p300bench_datasets._files.find.moabb.calling import contained, dataset_named
from p300bench_datasets._files.find.sessions import Collection, FoundSession
from p300bench_datasets._files.options import ReadOptions

# Its loader gives a session in virtual reality and one at a screen, but it announces one.
_MORE_THAN_ANNOUNCED = {"Cattan2019_VR": 2}


def open_moabb(name: str, reading: ReadOptions) -> Collection:
    if importlib.util.find_spec("moabb") is None:
        raise InputError(f"moabb:{name} needs MOABB. Install it with: pip install moabb")
    subjects.forget()
    with contained(f"moabb:{name}"):
        dataset = dataset_named(name)
    return _Collection(_Listing(type(dataset).__name__, reading), dataset.doi)


@dataclass(frozen=True)
class _Listing:
    """A `Dataset`'s `sessions`. Called plainly, it loads and downloads nothing."""

    name: str
    reading: ReadOptions

    def __call__(self) -> list[Session]:
        return self._as_sessions(self.found(None))

    def of_subjects(self, chosen: Sequence[str]) -> list[Session]:
        """Still every subject's sessions, but the real ones of those chosen; by default, of all."""
        return self._as_sessions(self.found(chosen))

    def found(self, chosen: Sequence[str] | None) -> list[FoundSession]:
        with contained(f"moabb:{self.name}"):
            dataset = dataset_named(self.name)
            found = []
            for subject in dataset.subject_list:
                load = chosen is not None and (not chosen or str(subject) in chosen)
                found += self._of_subject(dataset, subject, load)
        return found

    def _of_subject(self, dataset: Any, subject: Any, load: bool) -> list[FoundSession]:
        known = on_disk.look_up(dataset, subject)
        n_real = known.n_sessions
        if load and n_real is None:
            with suppress(Skip, InputError):  # its announced sessions will tell why
                n_real = len(subjects.sessions_of(self.name, subject))
                known = on_disk.look_up(dataset, subject)
        assumed = _MORE_THAN_ANNOUNCED.get(self.name, dataset.n_sessions)
        n_listed = assumed if n_real is None else max(n_real, 1)
        return [
            FoundSession(
                str(subject),
                str(index + 1),
                self.reading,
                make=partial(subjects.runs_of, self.name, subject, index, n_listed, known.checksum),
                title=f"moabb:{self.name}, subject {subject}",
            )
            for index in range(n_listed)
        ]

    def _as_sessions(self, found: list[FoundSession]) -> list[Session]:
        return list(Collection(self.name, found).dataset().sessions())


class _Collection(Collection):
    """Its sessions are found when they are asked for, since that may take a download."""

    def __init__(self, listing: _Listing, doi: str | None) -> None:
        self._listing = listing
        self.name, self.notices = f"moabb:{listing.name}", []
        self.about = {
            "summary": f"MOABB's {listing.name}",
            "paradigm": listing.reading.paradigm,
            "citation": f"doi:{doi}" if doi else "",
            "licence": "see MOABB's page on it",
            "simulated": listing.name.startswith("Fake"),
        }

    @property
    def sessions(self) -> list[FoundSession]:  # type: ignore[override]
        return self._listing.found(())

    def dataset(self) -> Dataset:
        return Dataset(self.name, self._listing, **self.about)
