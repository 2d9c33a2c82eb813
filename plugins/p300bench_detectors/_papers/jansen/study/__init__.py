"""Jansen et al.: what changes single-trial detection? Every comparison of the paper's results."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from p300bench import Dataset, Skip
from p300bench_detectors._papers.jansen.study import basis, comparisons, figures
from p300bench_detectors._papers.jansen.study.comparisons import (
    BESIDE_MERIT,
    DETECTION_RATE,
    Rows,
    paired_conditions,
)
from p300bench_detectors._papers.jansen.study.paper import PAPER, REMARKS
from p300bench_detectors._papers.jansen.study.recordings import Results, experiment
from p300bench_detectors._shared.studies.data import load_real, load_simulated
from p300bench_detectors._shared.studies.report import Report, attempt, main_table, name_of

COMPARISONS: dict[str, Callable[[pd.DataFrame], Rows]] = {
    "method": comparisons.methods,
    "Pr": partial(paired_conditions, condition="target_probability", also=BESIDE_MERIT),
    "ISI": partial(paired_conditions, condition="isi_s", also=BESIDE_MERIT),
    "habituation": comparisons.habituation,
    "days": comparisons.days,
    "stimulus type": comparisons.stimulus_type,
    "response mode": partial(paired_conditions, condition="response_mode", column=DETECTION_RATE),
    "voting": comparisons.voting,
    "no rejection": comparisons.no_rejection,
}
PROTOCOL = (
    "Trials beyond 75 µV are discarded, and each recording's first 20 non-targets set its "
    "threshold. The index of merit is balanced accuracy. Rates are means over recordings, and "
    "factors are studied with the Prony detector. Our tests are two-sided; t is for the second "
    "level less the first. Recordings of 16 channels or more get the paper's average reference."
)
ADAPTED = (
    "Real: guess-the-number, whose children each came once and saw few targets, so habituation "
    "compares the halves of a session. The trend over days is from muse-visual at TP10, where the "
    "response is weak and often negative. This detector is near chance there, so a slope says "
    "little about the P300."
)
SIMULATED = (
    "Simulated: sim-isi-pr. Its effects of ISI and Pr are planted, in the paper's directions, by "
    "the parameters `isi_effect` and `probability_effect`. So this column recovers what was "
    "planted, as far as the noise of eight pairs allows, and is no evidence for the paper's "
    "findings. Stimulus type and response mode have "
    "no effect, though the type goes with the subject, as in the paper."
)


def run(*, out: Path, dataset: Dataset | None, seed: int, quick: bool) -> pd.DataFrame:
    def real_results(source: str | Dataset) -> Results | Skip:
        return attempt(lambda: experiment(load_real(source, quick)))

    source, source_of_days = dataset or "guess-the-number", dataset or "muse-visual"
    real = real_results(source)
    real_days = real if dataset else real_results(source_of_days)
    simulated = experiment(load_simulated("sim-isi-pr", seed, quick))
    real_name, days_name = f"real: {name_of(source)}", f"real: {name_of(source_of_days)}"
    data = {real_name: real, "simulated": simulated}
    data_of_days = {days_name: real_days, "simulated": simulated}

    report = Report(out, "Jansen et al.: factors that affect a threshold detector", quick)
    report.text(
        PROTOCOL, f"Real: {name_of(dataset)}." if dataset else ADAPTED, SIMULATED, basis.RULE
    )
    paper = {f"{topic}: {k}": v for topic, rows in PAPER.items() for k, v in rows.items()}
    ours = {k: None if isinstance(v, Skip) else v for k, v in _rows(simulated, simulated).items()}
    table = report.summary(main_table(paper, _rows(real, real_days), ours, REMARKS))
    _draw(report, data, data_of_days)
    _list_recordings(report, data | data_of_days)
    return table


def _rows(results: Results | Skip, results_of_days: Results | Skip) -> dict[str, Any]:
    rows: Rows = {}
    for topic, compare in COMPARISONS.items():
        used = results_of_days if topic == "days" else results
        if isinstance(used, Skip):
            found: Rows | Skip = used
        else:
            table = used.everything if topic == "no rejection" else used.table
            found = attempt(partial(compare, table))
        values = dict.fromkeys(PAPER[topic], found) if isinstance(found, Skip) else found
        rows |= {f"{topic}: {name}": value for name, value in values.items()}
    return rows


def _draw(report: Report, data: figures.Data, data_of_days: figures.Data) -> None:
    sizes = _sizes(data, lambda table: basis.of_rates(table).text)
    report.figure("methods", figures.by_method(data), f"Each recording, and the mean. {sizes}")
    caption = f"Grand averages of the target trials; n counts recordings. {sizes}"
    report.figure("averages", figures.grand_averages(data), caption)
    sizes = _sizes(data_of_days, lambda table: basis.size(comparisons.over_days(table)))
    caption = f"Solid: the first 20 targets. Dashed: the next 20, or halves if fewer. {sizes}"
    report.figure("days", figures.trend(data_of_days), caption)


def _sizes(data: figures.Data, size: Callable[[pd.DataFrame], str]) -> str:
    """What each column of a picture rests on."""
    had = {name: r.table for name, r in data.items() if not isinstance(r, Skip)}
    sizes = {name: attempt(partial(size, table)) for name, table in had.items()}
    return " ".join(f"({name}) {text}." for name, text in sizes.items() if isinstance(text, str))


def _list_recordings(report: Report, data: dict[str, Results | Skip]) -> None:
    had = {name: results for name, results in data.items() if not isinstance(results, Skip)}
    table = pd.concat({name: r.everything for name, r in had.items()}, names=["data"])
    table = table.reset_index("data").drop(columns="average")
    last = table.columns.isin(["targets before rejection", "threshold"])
    table = table[[*table.columns[~last], *table.columns[last]]]
    report.table("recordings", table, f"Each of the {len(table)} recordings", show=False)
    report.text(*(f"Left out ({name}) {why}." for name, r in had.items() for why in r.left_out))
