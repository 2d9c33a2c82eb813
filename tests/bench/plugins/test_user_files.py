"""Detector files and modules as people really write them."""

import importlib
import sys

import numpy as np
import pytest

import p300bench
import toy
from p300bench import InputError
from probes import MEAN_SOURCE, ids, scores

ONE = toy.dataset(subjects="A", n_trials=40)
SHIFTED = (
    MEAN_SOURCE
    + """
class Shifted(Mean):
    def detect(self, trials):
        return Detections(np.full(len(trials), shift()), np.ones(len(trials)))
"""
)


def write(folder, **files):
    for name, text in files.items():
        path = folder / f"{name.replace('_in_', '/')}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def shifts(out, detectors):
    table = p300bench.run(ONE, detectors, "calibration:0.5", jobs=1, out=out)
    assert set(table["status"]) == {"ok"}, list(table["reason"])
    return [score[0] for score in scores(out).values()]


def test_helpers_found_through_sys_path_stay_apart_and_count(tmp_path):
    for name, value in (("old", 1), ("new", 2)):
        top = f"import sys; sys.path.append({str(tmp_path / name / 'lib')!r})\n"
        late = "def shift():\n    import common\n    return common.VALUE"
        write(tmp_path / name, dets_in_d=top + SHIFTED + late, lib_in_common=f"VALUE = {value}")
    detectors = {name: f"{tmp_path}/{name}/dets/d.py:Shifted" for name in ("old", "new")}
    assert shifts(tmp_path, detectors) == [1, 2]
    write(tmp_path, new_in_lib_in_common="VALUE = 3")
    assert shifts(tmp_path, detectors) == [1, 3]


def test_a_notebooks_module_counts_as_it_is_and_shadows_no_helper(tmp_path, monkeypatch):
    write(tmp_path, a_in_settings_of_mine=SHIFTED + "VALUE = 1\ndef shift(): return VALUE")
    write(tmp_path, b_in_settings_of_mine="def shift(): return 2")
    write(tmp_path, b_in_d="from settings_of_mine import shift" + SHIFTED)
    monkeypatch.syspath_prepend(tmp_path / "a")
    mine = importlib.import_module("settings_of_mine")
    detectors = [mine.Shifted, f"{tmp_path}/b/d.py:Shifted"]
    assert shifts(tmp_path, detectors) == [1, 2]
    mine.VALUE = 5
    assert shifts(tmp_path, detectors) == [5, 2]
    assert sys.modules.pop("settings_of_mine") is mine


def test_a_value_that_a_helper_reads_at_import_counts(tmp_path):
    write(tmp_path, d="import config" + SHIFTED + "def shift(): return config.VALUE")
    write(tmp_path, config=f"VALUE = int(open({str(tmp_path / 'value')!r}).read())")
    for value in (1, 2):
        (tmp_path / "value").write_text(str(value))
        assert shifts(tmp_path, f"{tmp_path}/d.py:Shifted") == [value]


def test_a_file_may_lie_in_a_package_or_have_any_name(tmp_path):
    write(tmp_path, pkg_in___init__="", pkg_in_util="def shift(): return 7")
    write(tmp_path, pkg_in_a="from .util import shift" + SHIFTED)
    write(tmp_path, pkg_in_b="from pkg.util import shift" + SHIFTED)
    for name in ("my det-1.0", "json"):
        write(tmp_path, **{f"other_in_{name}": SHIFTED + "def shift(): return 8"})
    names = ("pkg/a", "pkg/b", "other/my det-1.0", "other/json")
    assert shifts(tmp_path, [f"{tmp_path}/{name}.py:Shifted" for name in names]) == [7, 7, 8, 8]


def test_a_pool_of_processes_can_use_the_files_own_functions(tmp_path):
    source = """
import joblib
def three(): return 3
def shift(): return sum(joblib.Parallel(2)(joblib.delayed(three)() for _ in range(2)))
"""
    write(tmp_path, pooled=SHIFTED + source)
    assert shifts(tmp_path, f"{tmp_path}/pooled.py:Shifted") == [6]


def test_torch_is_seeded_even_if_it_is_first_imported_in_fit(tmp_path):
    torch = pytest.importorskip("torch")
    source = """
class Late(Shifted):
    def fit(self, trials):
        global VALUE
        import torch
        VALUE = torch.rand(1).item()
def shift(): return VALUE
"""
    write(tmp_path, d=SHIFTED + source)
    expected = torch.rand(1, generator=torch.Generator().manual_seed(0)).item()
    assert shifts(tmp_path, f"{tmp_path}/d.py:Late") == [expected]


def test_global_generators_streams_and_tensors_do_not_prevent_reuse(tmp_path):
    pytest.importorskip("torch")
    source = """
from numpy.random import permutation
from random import shuffle
from sys import stderr
import torch
WEIGHTS = torch.ones(2)
def shift(): return (permutation, shuffle, stderr) and float(WEIGHTS.sum())
"""
    write(tmp_path, d=SHIFTED + source)
    shifts(tmp_path, f"{tmp_path}/d.py:Shifted")
    first = ids(tmp_path)
    np.random.random()
    shifts(tmp_path, f"{tmp_path}/d.py:Shifted")
    assert ids(tmp_path) == first


def test_a_file_that_starts_a_run_is_told_to_guard_it(tmp_path):
    write(tmp_path, d=MEAN_SOURCE + "import p300bench; p300bench.run(detectors=__file__ + ':Mean')")
    with pytest.raises(InputError, match="__main__"):
        p300bench.run(ONE, f"{tmp_path}/d.py:Mean", out=tmp_path)
