"""The paper's two figures, and the index of merit by method: a column for each kind of data."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from p300bench import Skip
from p300bench_detectors._papers.jansen.study.basis import above_chance
from p300bench_detectors._papers.jansen.study.comparisons import MERIT, over_days
from p300bench_detectors._papers.jansen.study.recordings import METHODS, Results
from p300bench_detectors._shared.studies.report import GREY, NO_REAL_DATA, attempt, new_figure

Data = Mapping[str, Results | Skip]


def by_method(data: Data) -> Figure:
    figure = new_figure(8, 3)
    for (axes,), results in _columns(figure, data):
        merit = results.table[[f"{name} merit" for name in METHODS]]
        axes.plot(list(METHODS), merit.T, ".-", color=GREY, lw=0.5)
        axes.plot(list(METHODS), merit.mean(), "ko-")
        axes.set(ylabel="index of merit")
    return figure


def grand_averages(data: Data) -> Figure:
    figure = new_figure(8, 3)
    for (axes,), results in _columns(figure, data):
        designs = results.table.groupby(["isi_s", "target_probability"], dropna=False)
        for (isi_s, share), part in designs:
            average = pd.concat(list(part["average"]), axis=1).mean(axis=1)
            known = [f"ISI {isi_s:g} s"] * pd.notna(isi_s) + [f"Pr {share:.0%}"] * pd.notna(share)
            axes.plot(average.sort_index(), label=", ".join([*known, f"n = {len(part)}"]))
        axes.set(xlabel="time (s)", ylabel="µV")
        axes.legend(fontsize="small")
    return figure


def trend(data: Data) -> Figure:
    figure = new_figure(8, 5)
    for (top, bottom), results in _columns(figure, data, n_rows=2):
        series = attempt(lambda: over_days(results.table))  # noqa: B023
        if isinstance(series, Skip):
            top.text(0.5, 0.5, "no subject with two days", ha="center", transform=top.transAxes)
            continue
        for number, (subject, part) in enumerate(series.groupby("subject")):
            label = f"subject {subject}" + " (at chance)" * (not above_chance(part).any())
            for axes, name, whole in ((top, "merit", MERIT), (bottom, "amplitude", "amplitude")):
                first, second = part.get(f"first {name}", part[whole]), part.get(f"second {name}")
                axes.plot(part.elapsed, first, f"C{number}o-", ms=4, label=label)
                if second is not None:
                    axes.plot(part.elapsed, second, f"C{number}o--", ms=4, mfc="white")
        top.set(ylabel="index of merit")
        bottom.set(xlabel="days since the first recording", ylabel="amplitude (µV)")
        top.axhline(0.5, color=GREY, lw=0.5)
        bottom.set_ylim(bottom=0)
        top.margins(y=0.35)
        top.legend(fontsize="x-small", ncols=2, loc="upper center")
    return figure


def _columns(figure: Figure, data: Data, n_rows: int = 1) -> Iterator[tuple[Any, Results]]:
    panels = figure.subplots(n_rows, len(data), squeeze=False, sharex="col").T
    for column, (title, results) in zip(panels, data.items(), strict=True):
        column[0].set_title(title)
        if isinstance(results, Skip):
            column[0].text(0.5, 0.5, NO_REAL_DATA, ha="center")
        else:
            yield column, results
