"""`run`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from p300bench._model.errors import InputError
from p300bench._plugins.user_file import refuse_during_import
from p300bench._run.adding import recalled
from p300bench._run.request import as_list, resolve
from p300bench._run.runner import Execution, run_request
from p300bench._store.store import Store
from p300bench._system.machine import usable_cores
from p300bench._system.names import did_you_mean

if TYPE_CHECKING:
    import pandas as pd

    from p300bench._report.outputs import Report

_MOST_WORKERS_BY_DEFAULT = 4  # each may hold a gigabyte


def run(
    datasets: Any = None,
    detectors: Any = None,
    protocols: Any = None,
    *,
    suite: str | Path | None = None,
    subjects: Any = None,
    sessions: Any = None,
    seed: int | None = None,
    recipe: Any = None,
    add: bool = False,
    jobs: int | None = None,
    timeout: float | None = None,
    scheduler: Any = None,
    fresh: bool = False,
    repeats: int = 1,
    out: str | Path = "results",
    **reading: Any,
) -> pd.DataFrame:
    """Score detectors on datasets, write the tables into `out`, and return `results.csv`.

    A detector that fails gives a row with that status and raises nothing.

    Args:
        datasets: One or a list of anything that `open_dataset` takes. By default, the suite's.
        detectors: One or a list of: a name, "name:key=value", "FILE.py:OBJECT", a detector, or a
            scikit-learn style classifier. A dict gives them names. By default, the suite's, or all.
            A value may be "sweep[1,2,4]", for a row each, or "tune[1,2,4]", to pick in each fold.
        protocols: One or a list of names or `Protocol`s. By default, the suite's.
        suite: A name or a TOML file. Without datasets, "quick".
        subjects: Use only these, for training as well as for testing.
        sessions: Likewise.
        seed: For detectors and shuffled folds. By default, the suite's, or 0.
        recipe: Fields of a `Recipe` to set for every detector, as a dict or as "band_hz=[1,12]".
        add: Keep the rows of the last tables in `out`. Without a suite, the datasets, detectors
            and protocols that are not given are those of these tables.
        jobs: The number of worker processes. By default one a core, up to four.
        timeout: Seconds that a job may take, once its trials are prepared.
        scheduler: The address of a Dask scheduler, or a Dask client.
        fresh: Reuse nothing, so that every timing is new.
        repeats: Time each fold this often, and keep the fastest.
        reading: Options of `open_dataset`, for the datasets that are files or objects.
    """
    chosen = {"datasets": datasets, "detectors": detectors, "protocols": protocols, "suite": suite}
    chosen |= {"subjects": subjects, "sessions": sessions, "seed": seed, "recipe": recipe}
    refuse_during_import()
    for key in reading:
        if hint := did_you_mean(key, [*chosen, "jobs", "repeats"], likeness=0.8):
            raise InputError(f"run takes no argument {key!r}. {hint}")
    how = execution(jobs, timeout, scheduler, fresh, repeats)
    shown = chosen | reading | {"add": add or None}
    given = ", ".join(f"{k}={_brief(v)}" for k, v in shown.items() if v is not None)
    return run_and_report(chosen, reading, how, Path(out), f"p300bench.run({given})", add).results


def execution(
    jobs: int | None, timeout: float | None, scheduler: Any, fresh: bool, repeats: int
) -> Execution:
    for name, value in (("jobs", jobs), ("timeout", timeout), ("repeats", repeats)):
        if value is not None and not value > 0:
            raise InputError(f"{name} must be above 0, not {value}")
    n_workers = jobs or min(usable_cores(), _MOST_WORKERS_BY_DEFAULT)
    return Execution(int(n_workers), timeout, scheduler, fresh, int(repeats))


def run_and_report(
    chosen: dict[str, Any],
    reading: dict[str, Any],
    how: Execution,
    out: Path,
    command: str,
    add: bool,
) -> Report:
    store = Store(out.expanduser())
    base = None
    if add and chosen["suite"] is None and (last := store.last_run_if_any()):
        unnamed = {kind: not as_list(chosen[kind]) for kind in ("datasets", "detectors")}
        base = recalled(last, **unnamed)
    reading = {key: value for key, value in reading.items() if value is not None}
    finished = run_request(resolve(**chosen, reading=reading, base=base), how, store, command, add)

    from p300bench._report.outputs import write_outputs

    return write_outputs([(store, finished)], store.out)


def _brief(value: Any) -> str:
    """As it could be typed, but for objects, which stand as `<TheirClass>`."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{_brief(k)}: {_brief(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_brief, value))}]"
    if isinstance(value, str | int | float | Path | None):
        return repr(str(value) if isinstance(value, Path) else value)
    return f"<{getattr(value, '__name__', type(value).__name__)}>"
