import gc
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import settings

import forked_workers

STARTS_WORKERS = "p300bench._run.executors.worker.subprocess"

os.environ["P300BENCH_OFFLINE"] = "1"
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
if os.environ.get("P300BENCH_DATA"):
    os.environ["P300BENCH_DATA"] = str(Path(os.environ["P300BENCH_DATA"]).resolve())

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _private_cache(tmp_path_factory):
    os.environ["P300BENCH_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(autouse=True, scope="session")
def _forked_workers():
    forking = SimpleNamespace(Popen=forked_workers.Forked, PIPE=None)
    with mock.patch(STARTS_WORKERS, forking if sys.platform == "linux" else subprocess):
        yield


@pytest.fixture
def new_interpreters(monkeypatch):
    """This test's workers start as a user's do."""
    monkeypatch.setattr(STARTS_WORKERS, subprocess)


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the libraries


def pytest_collection_modifyitems(items):
    if not os.environ.get("P300BENCH_DATA"):
        for item in items:
            if item.get_closest_marker("real"):
                item.add_marker(pytest.mark.skip(reason="P300BENCH_DATA is not set"))
