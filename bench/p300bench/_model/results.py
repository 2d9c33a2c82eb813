"""What a job and a command leave behind. Private to the harness."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from p300bench._model.arrays import Bools, Floats, Ints
from p300bench._model.entries import Scored

Status = Literal["ok", "skipped", "failed", "timeout"]


class JobName(NamedTuple):
    dataset: str
    subject: str
    session: str
    protocol: str
    detector: str


class Timing(NamedTuple):
    """One stage in one fold. The stages of a phase add up to the whole phase."""

    phase: str  # read, prepare, fit or detect
    stage: str
    fold: int  # -1 for read and prepare
    wall_s: float
    cpu_s: float


@dataclass(frozen=True, eq=False)
class Replayed:
    """The replayed selections of one job. Symbols are numbered from 0.

    Attributes:
        flash_s: The median time from flash to flash.
        calibration_s: What the person's own calibration took, pauses included.
        selection: Each one's place in the session, from 1.
        attended: The symbol that was meant, or -1 if no flash was a target.
        onset_s: Of each one's first flash.
        leading: (selections, rounds), the likeliest symbol after each round; -1 once it has ended.
        probability: (selections, rounds), what the decoder gave that symbol; NaN likewise.
    """

    symbols: tuple[str, ...]
    n_codes: int
    flash_s: float
    pause_s: float
    calibration_s: float
    selection: Ints
    attended: Ints
    onset_s: Floats
    n_flashes: Ints
    leading: Ints
    probability: Floats

    @property
    def n_rounds(self) -> Ints:
        return np.sum(self.leading >= 0, axis=1)

    @property
    def chosen(self) -> Ints:
        return self.leading[np.arange(len(self.leading)), self.n_rounds - 1]

    @property
    def right(self) -> Bools:
        return self.chosen == self.attended

    @property
    def seconds(self) -> Floats:
        return self.n_flashes * self.flash_s + self.pause_s


@dataclass(frozen=True, eq=False)
class Record:
    """One job's result.

    Attributes:
        key: The digest of everything that the result depends on.
        id: Unique to this measurement, so equal ids mean a reused timing.
        left_out: The session itself could not be used, so it gets a notice and no row.
        provisional: That holds for it or for a session that would have trained. What was missing
            may arrive, so the result is never reused.
        replayed: In place of `scored`, under the protocol `replay`.
        reference_cpu_s: For each fold, the CPU time of a fixed workload run just beside it.
        n_train: For each fold, the number of training trials.
        n_channels: For each fold, how many channels the detector used. Not in the earliest runs.
        calibration_s: For each fold, how long the tested session's training trials took to record.
            Empty if that is unknown.
        sources: The other sessions that trained, each as "subject/session".
        checksums: Git blob ids of the files of the tested session and its sources, by name.
        signal_rms: A few levels of the recording, which tell generated data apart and still
            agree between machines up to rounding.
        response: The session's averages as this detector saw them: `channel`, `start_s`,
            `rate_hz`, `target`, `nontarget`, `microvolts` and `default_recipe`.
        log: The traceback and printed output of a failed job.
    """

    name: JobName
    key: str
    id: str
    status: Status
    reason: str = ""
    left_out: bool = False
    provisional: bool = False
    notes: tuple[str, ...] = ()
    scored: Scored | None = None
    replayed: Replayed | None = None
    timings: tuple[Timing, ...] = ()
    reference_cpu_s: tuple[float, ...] = ()
    n_train: tuple[int, ...] = ()
    n_channels: tuple[int, ...] = ()
    calibration_s: tuple[float, ...] = ()
    sources: tuple[str, ...] = ()
    checksums: dict[str, str] = field(default_factory=dict)
    signal_rms: tuple[float, ...] = ()
    response: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    machine: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    log: str = ""


@dataclass(frozen=True)
class Run:
    """One command.

    Attributes:
        started: UTC, in ISO 8601.
        datasets: By name: `summary`, `paradigm`, `citation`, `licence`, `simulated`, `ranked`
            and `parameters`, and in all but the earliest runs `caveat` and `n_subjects`.
        detectors: By name: `summary`, `citation` and `parameters`, and likewise `guesses`. One
            of a sweep has `sweep`: the `family` that it belongs to, and its own `values` by name.
        protocols: By name: `summary` and `leaky`.
        notices: What was missing or left out.
        choices: How its `datasets` and `detectors` were given, by name, for `run --add`. None for
            one that was a Python object.
        earlier: The commands whose rows it kept.
        records: The file names of its jobs, in the order of the tables.
    """

    id: str
    started: str
    command: str
    seed: int
    machine: dict[str, Any]
    versions: dict[str, str]
    datasets: dict[str, dict[str, Any]]
    detectors: dict[str, dict[str, Any]]
    protocols: dict[str, dict[str, Any]]
    notices: tuple[str, ...] = ()
    records: tuple[str, ...] = ()
    choices: dict[str, dict[str, Any]] = field(default_factory=dict)
    earlier: tuple[str, ...] = ()
