"""Tables keep their released columns, in their order. Others may join them."""

from pathlib import Path

import pandas as pd

from compatibility import surface

RELEASED = surface.released()["columns"]


def assert_columns(table, name):
    kept = [column for column in table.columns if column in RELEASED[name]]
    assert kept == RELEASED[name], f"{name} has {list(table.columns)}"


def assert_files(folder, *names):
    for name in names:
        assert_columns(pd.read_csv(Path(folder, name)), name)
