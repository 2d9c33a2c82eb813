import os
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import settings

import forked_workers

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


@pytest.fixture(autouse=True, scope="module")
def _forked_workers(request):
    if request.node.get_closest_marker("new_interpreters") or sys.platform != "linux":
        yield
    else:
        forking = SimpleNamespace(Popen=forked_workers.Forked, PIPE=None)
        with mock.patch("p300bench._run.executors.worker.subprocess", forking):
            yield


def pytest_collection_modifyitems(items):
    if not os.environ.get("P300BENCH_DATA"):
        for item in items:
            if item.get_closest_marker("real"):
                item.add_marker(pytest.mark.skip(reason="P300BENCH_DATA is not set"))
