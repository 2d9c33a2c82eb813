from dataclasses import replace

import numpy as np
import pytest

import p300bench
import toy
from p300bench import Dataset, Download, InputError, Session, Skip
from p300bench_detectors._shared.studies import data as _data
from p300bench_detectors._shared.studies.report import main_table


@pytest.fixture
def no_recordings(tmp_path, monkeypatch):
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


def test_an_absent_file_is_a_skip_and_a_damaged_one_an_error(no_recordings):
    file = Download("lab/a.bin", "http://127.0.0.1/a.bin", "0" * 40)
    dataset = Dataset("lab", lambda: [Session("A", "1", lambda _: toy.recording(), (file,))])
    with pytest.raises(Skip, match="missing"):
        _data.load_real(dataset)
    (no_recordings / "lab").mkdir(parents=True)
    (no_recordings / file.path).write_bytes(b"damaged")
    with pytest.raises(InputError, match=r"a\.bin"):
        list(_data.load_real(dataset))


def test_pooling_matches_channels_by_name():
    first = p300bench.prepare(toy.recording(n_trials=10))
    second = replace(first, data=first.data[:, :0:-1], channels=("Pz", "Cz"))
    pooled = _data.pool([first, second])
    assert pooled.channels == ("Cz", "Pz")
    assert np.array_equal(pooled.data[:10], pooled.data[10:])
    with pytest.raises(Skip, match="cannot be pooled"):
        _data.pool([first, replace(first, rate_hz=50.0)])


def test_the_main_table_gives_each_reason_once():
    table = main_table({"a": 0.5, "b": None}, Skip("one ISI."), {"b": 0.25, "c": 3})
    assert table.loc[:, :"remark"].to_numpy().tolist() == [
        ["a", 0.5, "no real data", None, "No real data: one ISI."],
        ["b", None, "no real data", 0.25, ""],
        ["c", None, "no real data", 3, ""],
    ]
