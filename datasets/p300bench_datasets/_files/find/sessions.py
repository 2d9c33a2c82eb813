"""A source's sessions: what each is made of, and how it is read."""

import logging
import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from p300bench import Dataset, InputError, Recording, Session, Skip
from p300bench_datasets._files import formats
from p300bench_datasets._files.clean.runs import join
from p300bench_datasets._files.clean.session import look_over
from p300bench_datasets._files.clean.tidy import tidy
from p300bench_datasets._files.label.trials import label, require_both
from p300bench_datasets._files.label.wave_marks import read_marks
from p300bench_datasets._files.messages import NoTrials, about
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Signal


@dataclass(frozen=True)
class FoundSession:
    """One session of one subject.

    Attributes:
        paths: Its runs, in time order.
        make: Gives its runs by name, where they are not files.
        title: What messages call it, where it is not files.
    """

    subject: str
    session: str
    reading: ReadOptions
    paths: tuple[Path, ...] = ()
    _: KW_ONLY
    make: Callable[[], dict[str, Signal]] | None = None
    title: str = ""
    notes: tuple[str, ...] = ()

    def __str__(self) -> str:
        others = f" and {len(self.paths) - 1} more" if len(self.paths) > 1 else ""
        return self.title or f"{self.paths[0]}{others}"

    def files(self) -> tuple[Path, ...]:
        """Everything that the result depends on."""
        found = [file for path in self.paths for file in (path, *formats.companions(path))]
        return tuple(dict.fromkeys(filter(None, [*found, self.reading.marks])))

    def signal(self) -> Signal:
        parts = {}
        for path in self.paths:
            with about(path):
                name = str(path) if path.name in parts else path.name
                parts[name] = tidy(formats.read(path, self.reading), self.reading)
        with about(self):
            if self.make:
                parts = {name: tidy(run, self.reading) for name, run in self.make().items()}
            signal = join(parts)
            look_over(signal, keep_flat=bool(self.reading.channels))
        signal.notes[:0] = self.notes
        return signal

    def labelled(self, signal: Signal) -> Recording:
        table = self.reading.marks
        marks = read_marks(table, self.subject, self.session) if table else None
        with about(self):
            return label(signal, self.reading, marks)


@dataclass
class Collection:
    """A dataset whose sessions can still be looked at before they are labelled.

    Attributes:
        about: Further fields of the `Dataset`.
        notices: Warnings that concern no single session.
    """

    name: str
    sessions: list[FoundSession]
    about: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def dataset(self) -> Dataset:
        for notice in self.notices:
            logging.getLogger("p300bench").warning("%s: %s", self.name, notice)
        alone = len(self.sessions) == 1
        sessions = [
            Session(s.subject, s.session, partial(_load, s, alone), s.files())
            for s in self.sessions
        ]
        fields: dict[str, Any] = {
            "summary": "Your own recordings",
            "paradigm": self.sessions[0].reading.paradigm,
        }
        return Dataset(self.name, sessions.copy, **fields | self.about)


def _load(found: FoundSession, alone: bool, *_files: Path) -> Recording:
    signal = found.signal()
    try:
        recording = found.labelled(signal)
        with about(found):
            return require_both(recording, signal)
    except NoTrials as error:
        causes = [note for note in signal.notes if re.search("marker|cut short|stream", note)]
        message = "".join([str(error), *(f" Note: {cause}." for cause in causes)])
        raise (InputError if alone else Skip)(message) from None
