"""What a study writes: its main table, further tables, figures, and the page that shows them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd
from matplotlib.figure import Figure

from p300bench import Dataset, Skip

NO_REAL_DATA = "no real data"
TOO_LITTLE = "too little to compare: "
BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#8a8a8a"

T = TypeVar("T")


def attempt(experiment: Callable[[], T]) -> T | Skip:
    """The experiment's result, or the `Skip` that says why its data cannot serve."""
    try:
        return experiment()
    except Skip as skip:
        return skip


class Basis(NamedTuple):
    """What a figure rests on, such as "11 children; 95 training and 860 test epochs".

    Attributes:
        enough: False if that is too little to set the figure against the paper's.
    """

    text: str
    enough: bool = True


class Measured(NamedTuple):
    """A figure that rests on something else than the rest of its column, or that has a spread.

    Attributes:
        over_seeds: The lowest and highest value over the simulator's seeds.
    """

    value: Any
    basis: Basis | None = None
    over_seeds: tuple[float, float] | None = None


def main_table(
    paper: Mapping[str, Any],
    real: Mapping[str, Any] | Skip,
    simulated: Mapping[str, Any],
    remarks: Mapping[str, str] | None = None,
    *,
    real_basis: Basis | None = None,
    simulated_basis: Basis | None = None,
) -> pd.DataFrame:
    """A row for each measure, in the order of `paper`, where None means "not reported".

    A `Skip` as the real column, or as one of its values, gives "no real data" and the reason. A
    value may be `Measured`; otherwise it rests on its column's basis.
    """
    rows, told = [], set()
    for measure in {**paper, **simulated, **({} if isinstance(real, Skip) else real)}:
        value = real if isinstance(real, Skip) else real.get(measure)
        remark = [(remarks or {}).get(measure, "")]
        if isinstance(value, Skip):
            if str(value) not in told:
                remark.append(f"No real data: {value}")
            told.add(str(value))
            value = NO_REAL_DATA
        ours = _measured(value, real_basis), _measured(simulated.get(measure), simulated_basis)
        cells = [measure, paper.get(measure), *(one.value for one in ours)]
        rows.append([*cells, " ".join(filter(None, remark)), *map(_rests_on, ours)])
    columns = ["measure", "paper", "real", "simulated", "remark", "real_basis", "simulated_basis"]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def _measured(value: Any, basis: Basis | None) -> Measured:
    if isinstance(value, Measured):
        return value._replace(basis=value.basis or basis)
    return Measured(value, None if value is None or value is NO_REAL_DATA else basis)


def _rests_on(figure: Measured) -> str:
    parts = [TOO_LITTLE * (not figure.basis.enough) + figure.basis.text] if figure.basis else []
    if figure.over_seeds:
        parts.append("{:.3f} to {:.3f} over the seeds".format(*figure.over_seeds))
    return "; ".join(parts)


def side_by_side(columns: Mapping[str, Mapping[str, Any]], row_title: str) -> pd.DataFrame:
    """A table of named columns in which counts stay whole numbers."""
    rows = dict.fromkeys(row for column in columns.values() for row in column)
    cells = [[row, *(column.get(row) for column in columns.values())] for row in rows]
    return pd.DataFrame(cells, columns=[row_title, *columns], dtype=object)


def name_of(dataset: str | Dataset) -> str:
    """How a report calls the data of the real column."""
    if isinstance(dataset, str):
        return dataset
    return dataset.name + " (itself simulated)" * dataset.simulated


def new_figure(width_in: float = 8.0, height_in: float = 3.5) -> Figure:
    """A figure that needs no pyplot, and so no display."""
    return Figure(figsize=(width_in, height_in), dpi=110, layout="constrained")


class Report:
    """Writes `report.md` in `out` piece by piece, with each table as CSV and each figure as PNG."""

    def __init__(self, out: Path, title: str, quick: bool = False) -> None:
        self._out, self._parts = out, [f"# {title}"]
        self.text("[notes.txt](notes.txt) has what the detectors chose or adapted on these data.")
        if quick:
            self.text("**A quick trial run on few subjects: these are not the study's figures.**")

    def text(self, *paragraphs: str) -> None:
        self._parts += paragraphs
        (self._out / "report.md").write_text("\n\n".join(self._parts) + "\n", encoding="utf-8")

    def summary(self, table: pd.DataFrame) -> pd.DataFrame:
        """Write the main table as `summary.csv`, with our distance from the paper; return it."""
        gaps = {
            f"{column} − paper": list(
                map(_gap, table[column], table["paper"], table[f"{column}_basis"])
            )
            for column in ("real", "simulated")
        }
        last = {name: table[name] for name in ("remark", "real_basis", "simulated_basis")}
        wide = table.drop(columns=list(last)).assign(**gaps, **last)
        self.table("summary", wide, "The paper's figures and ours")
        self.text("Simulated figures show how the method behaves on our model, and no more.")
        return table

    def table(self, name: str, table: pd.DataFrame, heading: str, *, show: bool = True) -> None:
        """Write `NAME.csv`. The page links to it and, with `show`, holds it too."""
        table.to_csv(self._out / f"{name}.csv", index=False)
        shown = [_markdown(table)] if show else []
        self.text(f"## {heading}", *shown, f"[{name}.csv]({name}.csv)")

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        figure.savefig(self._out / f"{name}.png")
        self.text(f"![{name}]({name}.png)", caption)


def _gap(ours: Any, paper: Any, basis: str) -> float | None:
    """Only rates are compared: counts differ with the size of the data."""
    are_rates = isinstance(ours, float) and isinstance(paper, float)
    return ours - paper if are_rates and not basis.startswith(TOO_LITTLE) else None


def _markdown(table: pd.DataFrame) -> str:
    rows = [table.columns, ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "\n".join("| " + " | ".join(map(_cell, row)) + " |" for row in rows)


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    text = f"{value:.3f}" if isinstance(value, float) else " ".join(str(value).split())
    return text.replace("|", r"\|").replace("<", "&lt;")
