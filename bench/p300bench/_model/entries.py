"""What plugins register: detectors, datasets, protocols, metrics and studies."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

from p300bench._model.arrays import Ints
from p300bench._model.recording import Events, Recording
from p300bench._model.trials import Detections


@dataclass(frozen=True)
class Method:
    """A detector or a decoder under its name.

    Attributes:
        factory: A detector or a scikit-learn style classifier (class, function or instance), or
            "module:name", which is imported only when a job needs it.
        requires: Modules without which it is skipped.
        install: The command that installs them.
        guesses: It is a floor that is not meant to beat chance, so `check` does not ask it to.
    """

    name: str
    factory: Any
    _: KW_ONLY
    summary: str = ""
    citation: str = ""
    requires: tuple[str, ...] = ()
    install: str = ""
    guesses: bool = False


class DecoderMethod(Method):
    """A `Method` that is known to make a decoder. Private to the harness."""


@dataclass(frozen=True)
class Download:
    """A public file.

    Attributes:
        path: Its place below the data folder, with forward slashes.
        git_sha1: Git's blob id: the SHA-1 of "blob <size>", a zero byte, and the content.
        header: It holds no signal, so a session that has only such files counts as absent.
    """

    path: str
    url: str
    git_sha1: str
    _: KW_ONLY
    size_bytes: int | None = None
    header: bool = False


@dataclass(frozen=True)
class Session:
    """One sitting of one subject.

    Attributes:
        load: Called in a worker as `load(*paths)`, with the local path of each of `files`. Bind
            anything else with `functools.partial`: results are reused while the files, the bound
            values and the loader's code stay the same.
    """

    subject: str
    name: str
    load: Callable[..., Recording]
    files: tuple[Download | Path, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """A named set of sessions.

    Attributes:
        sessions: Lists them without reading any signal. Its keyword arguments are the dataset's
            parameters, which users set as `NAME:key=value`.
        simulated: Wholly or partly generated; never ranked with real data.
        ranked: False keeps it out of overall ranks.
        n_subjects: How many can be scored, if `sessions` also lists some that are left out.
        caveat: Shown beside results that use only some of its subjects.
    """

    name: str
    sessions: Callable[..., Iterable[Session]]
    _: KW_ONLY
    summary: str = ""
    paradigm: str = ""
    citation: str = ""
    licence: str = "no licence stated"
    simulated: bool = False
    ranked: bool = True
    n_subjects: int | None = None
    caveat: str = ""


@dataclass(frozen=True, eq=False)
class Fold:
    """Rows of the tested session that train, and rows that are scored."""

    train: Ints
    test: Ints


@dataclass(frozen=True)
class Protocol:
    """A way to split data.

    Attributes:
        split: `split(events, seed)` gives the folds of the tested session, or raises `Skip`. No
            trial may be tested twice. The text after a colon in the name is a third argument.
        sources: `sources(tested, sessions)` picks other sessions whose trials all join the
            training trials of every fold.
        leaky: Keep the training trials that overlap a test trial, and label the results so.
    """

    name: str
    split: Callable[..., Sequence[Fold]]
    _: KW_ONLY
    sources: Callable[[Session, Sequence[Session]], Sequence[Session]] | None = None
    summary: str = ""
    leaky: bool = False


@dataclass(frozen=True, eq=False)
class Scored:
    """The test trials of one job in time order: the truth, the answers, and each one's fold."""

    events: Events
    detections: Detections
    fold: Ints


@dataclass(frozen=True)
class Metric:
    """`compute(scored)` gives columns of `results.csv`, or none where it does not apply."""

    name: str
    compute: Callable[[Scored], Mapping[str, float]]
    _: KW_ONLY
    summary: str = ""


@dataclass(frozen=True)
class Study:
    """A paper's own experiment, for `reproduce`.

    Attributes:
        run: A function or "module:name", called as `run(out=, dataset=, seed=, quick=)`. It writes
            into the folder `out` and returns its main table. `dataset` is None, or a lab's own
            `Dataset` to take the place of the real data. `quick` asks for a small trial run.
    """

    name: str
    run: Any
    _: KW_ONLY
    summary: str = ""
