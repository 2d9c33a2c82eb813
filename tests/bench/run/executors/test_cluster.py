"""On a real scheduler with two worker processes, all on loopback."""

import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import p300bench
import spellers
import toy
from p300bench import InputError
from p300bench._run.executors import cluster as ours
from p300bench._run.executors.processes import end_tree
from probes import MEAN_SOURCE, Mean, records, scores

distributed = pytest.importorskip("distributed")

DETECTORS = """
import os, signal, time
from pathlib import Path
from helpers import SHIFT, FLAGS

class Shifted(Mean):
    def detect(self, trials):
        found = super().detect(trials)
        return Detections(found.score + SHIFT, found.detected)
class Held(Mean):
    def fit(self, trials):
        Path(FLAGS, f"{os.getppid()}.worker").touch()
        while Path(FLAGS, "hold").exists(): time.sleep(0.02)
class Vanishes(Mean):
    def fit(self, trials): os._exit(3)
class Hangs(Mean):
    def fit(self, trials): time.sleep(600)
class KillsDask(Mean):
    def fit(self, trials): os.kill(os.getppid(), signal.SIGKILL); time.sleep(600)
"""


def wait_for(find):
    deadline = time.monotonic() + 120
    while not (found := find()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    environment = os.environ | {
        "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0",  # spares the tests many restarts
        "P300BENCH_CACHE": str(folder / "cache"),
    }

    def start(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local]
        return psutil.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)

    file = folder / "scheduler.json"
    processes = [start("scheduler", "--port", "0", "--scheduler-file", file)]
    try:
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        processes += [start("worker", address, "--nthreads", "1") for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client
    finally:
        for process in processes:
            end_tree(process.pid)
            process.wait()


@pytest.fixture
def mine(tmp_path):
    folder = tmp_path / "code"
    folder.mkdir()
    (folder / "mine.py").write_text(MEAN_SOURCE + DETECTORS)
    (folder / "helpers.py").write_text(f"SHIFT = 100\nFLAGS = {str(tmp_path)!r}")
    return lambda *names: {name: f"{folder}/mine.py:{name}" for name in names}


def test_scores_equal_the_local_ones_and_files_reach_the_workers(
    client, mine, tmp_path, monkeypatch
):
    detectors = {**mine("Shifted"), "object": Mean, "lda": "shrinkage-lda"}
    arguments = (toy.dataset(), detectors, ["within-session", "cross-subject"])
    p300bench.run(*arguments, jobs=1, out=tmp_path / "here")

    def check_and_hide(*args):  # from here on, the workers cannot find the user's files
        check(*args)
        (tmp_path / "code").rename(tmp_path / "gone")

    check = ours.require_same_versions
    monkeypatch.setattr(ours, "require_same_versions", check_and_hide)
    p300bench.run(*arguments, scheduler=client.scheduler.address, out=tmp_path / "there")
    assert len(scores(tmp_path / "there")) == 12
    assert scores(tmp_path / "there") == scores(tmp_path / "here")
    assert all(record.machine["host"] for record in records(tmp_path / "there").values())


def test_experiments_give_the_local_scores_and_choices(client, tmp_path):
    detectors = [
        "shrinkage-lda:recipe.rate_hz=sweep[10,20]",
        "shrinkage-lda:recipe.window_s=tune[[0,0.1],[0,0.6]]",
    ]
    arguments = (toy.dataset(subjects="A"), detectors, ["calibration:0.5", "learning-curve:0.5"])
    notes = {}
    for place, how in {"here": {"jobs": 1}, "there": {"scheduler": client}}.items():
        how |= {"recipe": "band_hz=[1,12]", "out": tmp_path / place}
        p300bench.run(*arguments, **how)
        notes[place] = list(p300bench.run(arguments[0], "toeplitz-lda", add=True, **how)["notes"])
    assert len(scores(tmp_path / "there")) == 8
    assert scores(tmp_path / "there") == scores(tmp_path / "here")
    assert notes["there"] == notes["here"]
    assert str(notes["there"]).count("chose recipe.window_s=[0,0.6]") == 2


def test_a_replay_makes_the_local_choices(client, tmp_path):
    arguments = (spellers.dataset(spellers.recording()), ["self-taught", "toeplitz-lda"], "replay")
    p300bench.run(*arguments, jobs=1, out=tmp_path / "here")
    p300bench.run(*arguments, scheduler=client, out=tmp_path / "there")
    here, there = (tmp_path / place / "selections.csv" for place in ("here", "there"))
    assert len(here.read_text().splitlines()) == 1 + 2 * 3
    assert there.read_text() == here.read_text()


def test_a_lost_workers_jobs_are_run_again(client, mine, tmp_path):
    arguments = (toy.dataset(), mine("Held", "Shifted"))
    (tmp_path / "hold").touch()
    with ThreadPoolExecutor() as pool:
        running = pool.submit(p300bench.run, *arguments, scheduler=client, out=tmp_path / "there")
        try:
            victim = int(wait_for(lambda: list(tmp_path.glob("*.worker")))[0].stem)
            assert victim in client.run(os.getpid).values()
            psutil.Process(victim).kill()
        finally:
            (tmp_path / "hold").unlink()
    assert set(running.result()["status"]) == {"ok"}
    p300bench.run(*arguments, jobs=1, out=tmp_path / "here")
    assert scores(tmp_path / "there") == scores(tmp_path / "here")


def test_crashes_hangs_and_worker_killers_fail_alone(client, mine, tmp_path):
    client.wait_for_workers(2, timeout=120)
    detectors = mine("Mean", "Vanishes", "Hangs", "KillsDask", "Shifted")
    table = p300bench.run(
        toy.dataset(subjects="A"), detectors, scheduler=client, timeout=2, out=tmp_path
    )
    assert list(table["status"]) == ["ok", "failed", "timeout", "failed", "ok"]
    assert "killed every Dask worker" in table["reason"][3]


def test_differing_versions_are_reported_before_work_starts(client, tmp_path, monkeypatch):
    real = ours.version
    monkeypatch.setattr(ours, "version", lambda name: "0.1" if name == "numpy" else real(name))
    with pytest.raises(InputError, match=r"tcp://127\.0\.0\.1:\d+: numpy is 2.*, here 0\.1"):
        p300bench.run(toy.dataset(), Mean, scheduler=client, out=tmp_path)
    assert not list(tmp_path.glob("store/jobs/*"))


def test_a_worker_that_was_not_asked_at_the_start_is_checked_too(client, tmp_path, monkeypatch):
    def asks_nobody(cluster, versions):
        cluster.versions = {"numpy": "0.1", ours._CODE: ours.core_digest()}

    monkeypatch.setattr(ours, "require_same_versions", asks_nobody)
    with pytest.raises(InputError, match=r"tcp://127\.0\.0\.1:\d+: numpy is 2.*, here 0\.1"):
        p300bench.run(toy.dataset(), Mean, scheduler=client, out=tmp_path)
    assert not list(tmp_path.glob("store/jobs/*"))


def test_an_adaptive_cluster_starts_and_grows(mine, tmp_path, monkeypatch):
    import dask

    monkeypatch.setattr(ours, "_WAIT_FOR_WORKERS_S", 120)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    (tmp_path / "hold").touch()
    with (
        dask.config.set({"distributed.scheduler.unknown-task-duration": "4s"}),
        distributed.LocalCluster(
            n_workers=0, threads_per_worker=1, processes=False, **local
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        ThreadPoolExecutor() as pool,
    ):
        cluster.adapt(minimum=0, maximum=2, interval="50ms", wait_count=1000)
        running = pool.submit(
            p300bench.run, toy.dataset(), mine("Held"), scheduler=client, out=tmp_path / "out"
        )
        try:
            wait_for(lambda: running.done() or sum(map(bool, client.processing().values())) == 2)
        finally:
            (tmp_path / "hold").unlink()
        assert set(running.result()["status"]) == {"ok"}
