"""tests/formats holds a run of each format, with the table that its release made of it."""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import p300bench
from p300bench import InputError
from p300bench._store.store import FORMAT, Store

FORMATS = Path(__file__).parents[2] / "formats"


@pytest.fixture(params=range(1, FORMAT + 1))
def old(request, tmp_path):
    return shutil.copytree(FORMATS / str(request.param), tmp_path / "old")


def test_a_stored_run_of_every_format_gives_the_table_that_it_gave(old, tmp_path):
    p300bench.report(old, out=tmp_path / "new")
    then, now = (pd.read_csv(folder / "results.csv") for folder in (old, tmp_path / "new"))
    assert set(then["status"]) == {"ok", "skipped", "failed", "timeout"}
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert not p300bench.compare(old, old)["regression"].any()


def test_every_stored_array_and_field_comes_back(old, tmp_path):
    store, copy = Store(old), Store(tmp_path / "copy")
    seen = set()
    for name in store.latest_run().records:
        again = copy.add(store.read(name))
        with (
            np.load(old / "store/jobs" / name) as then,
            np.load(copy.out / "store/jobs" / again) as now,
        ):
            headers = [json.loads(side["header"].tobytes()) | {"format": 0} for side in (then, now)]
            assert headers[0].items() <= headers[1].items()
            for array in set(then.files) - {"header"}:
                np.testing.assert_array_equal(now[array], then[array])
            seen |= set(then.files)
    assert {"marks_s", "interval_s", "code", "character", "condition_0"} <= seen


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_opening_results_runs_no_code(old, tmp_path):
    buffer = io.BytesIO()
    np.savez(buffer, header=np.array([Touches(tmp_path / "ran")], dtype=object))
    next(old.glob("store/jobs/*")).write_bytes(buffer.getvalue())
    with pytest.raises(InputError, match="damaged"):
        p300bench.report(old)
    assert not (tmp_path / "ran").exists()


def test_a_run_cannot_point_outside_its_store(old):
    with pytest.raises(InputError, match="not the name of a record"):
        Store(old).read("../../results.csv")
