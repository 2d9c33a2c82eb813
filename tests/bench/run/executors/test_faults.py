"""A test for each thing that can go wrong in a long run."""

import errno
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import p300bench
import toy
from p300bench import Dataset, InputError, Session, Skip
from p300bench._store.store import FORMAT
from p300bench._system import files
from probes import MEAN_SOURCE, Mean, ids, scores

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

ONE = toy.dataset(subjects="A", n_trials=40)
ROGUES = """
import ctypes, os, random, signal, subprocess, sys, time
from pathlib import Path
HERE = Path(__file__).parent

def sleeper(**options):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"], **options)
    (HERE / f"{child.pid}.pid").touch()
    return child

class Raises(Mean):
    def fit(self, trials): print("last words"); raise KeyError("no such thing")
class Exits(Mean):
    def fit(self, trials): sys.exit(0)
class Vanishes(Mean):
    def fit(self, trials): sleeper(); os._exit(3)
class Segfaults(Mean):
    def fit(self, trials): ctypes.string_at(0)
class IsKilled(Mean):
    def fit(self, trials): os.kill(os.getpid(), signal.SIGKILL)
class Asks(Mean):
    def fit(self, trials): input("Go on?")
class Hangs(Mean):
    def fit(self, trials):
        while True: pass
class HangsAtOnce(Mean):
    def __init__(self): time.sleep(60)
class Waits(Mean):
    def fit(self, trials): sleeper(); sleeper(start_new_session=True).wait()
class GivesNan(Mean):
    def detect(self, trials): return Detections(np.full(len(trials), np.nan), np.ones(len(trials)))
class GivesTooFew(Mean):
    def detect(self, trials): return Detections([0.0, 1.0], [0, 1])
class GivesAList(Mean):
    def detect(self, trials): return [0.0] * len(trials)
class Meddles(Mean):
    def fit(self, trials):
        trials.data[:] = 0; trials.labels[:] = False
        np.random.seed(7); random.seed(7); np.seterr(all="raise"); os.chdir("/")
        print("noise\\n" * 50_000); os.write(1, b"noise"); os.write(2, b"noise")
    def detect(self, trials):
        trials.data[:] = 0
        return super().detect(trials)
class Draws(Mean):
    def fit(self, trials):
        self.shift = np.random.random() + random.random() + trials.data[trials.y].mean()
        np.log(np.zeros(1))
    def detect(self, trials):
        found = super().detect(trials)
        return Detections(found.score + self.shift, found.detected)
class Pauses(Mean):
    def fit(self, trials):
        if (HERE / "pause").exists(): sleeper().wait()
"""


@pytest.fixture
def rogue(tmp_path):
    (tmp_path / "rogues.py").write_text(MEAN_SOURCE + ROGUES)
    return lambda *names: {name: f"{tmp_path}/rogues.py:{name}" for name in names}


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def sleepers(folder):
    return [int(path.stem) for path in folder.glob("*.pid")]


@pytest.mark.usefixtures("new_interpreters")
def test_every_way_to_die_is_a_failed_row_and_the_rest_finishes(rogue, tmp_path):
    reasons = {
        "Raises": "KeyError: 'no such thing'",
        "Exits": "SystemExit",
        "Vanishes": "exited with status 3",
        "Segfaults": "SIGSEGV",
        "IsKilled": "memory",
        "Asks": "EOFError",
        "GivesNan": "8 of 8 scores are NaN",
        "GivesTooFew": "2 scores for 8 trials",
        "GivesAList": "returned list; expected Detections",
    }
    detectors = {"before": Mean, **rogue(*reasons), "after": Mean}
    table = p300bench.run(ONE, detectors, jobs=1, out=tmp_path).set_index("detector")
    assert list(table["status"]) == ["ok", *["failed"] * len(reasons), "ok"]
    for name, reason in reasons.items():
        assert reason in table["reason"][name]
    for name in ("Raises", "Segfaults"):
        (log,) = tmp_path.glob(f"logs/*{name}.log")
        assert "rogues.py" in log.read_text()
    assert "last words" in next(tmp_path.glob("logs/*Raises.log")).read_text()
    wait_until(lambda: not any(map(alive, sleepers(tmp_path))))


@pytest.mark.usefixtures("new_interpreters")
def test_a_time_limit_ends_a_job_with_its_children(rogue, tmp_path):
    detectors = rogue("Hangs", "HangsAtOnce", "Waits", "Mean")
    table = p300bench.run(ONE, detectors, timeout=2, jobs=3, out=tmp_path)
    assert list(table["status"]) == ["timeout", "timeout", "timeout", "ok"]
    assert len(sleepers(tmp_path)) == 2
    wait_until(lambda: not any(map(alive, sleepers(tmp_path))))


@pytest.mark.usefixtures("new_interpreters")
def test_starting_a_worker_does_not_count_against_the_limit(tmp_path, monkeypatch):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/sitecustomize.py").write_text("import time; time.sleep(2.5)")
    monkeypatch.syspath_prepend(tmp_path / "site")
    assert list(p300bench.run(ONE, Mean, timeout=2, out=tmp_path)["status"]) == ["ok"]


@pytest.mark.usefixtures("new_interpreters")
def test_a_meddler_affects_neither_other_detectors_nor_the_output(rogue, tmp_path, capfd):
    p300bench.run(ONE, rogue("Draws"), out=tmp_path / "alone")
    table = p300bench.run(ONE, rogue("Meddles", "Draws"), jobs=1, fresh=True, out=tmp_path / "both")
    assert list(table["status"]) == ["ok", "ok"]
    assert list(table["n_targets"]) == [8, 8]
    assert scores(tmp_path / "alone").items() <= scores(tmp_path / "both").items()
    assert "noise" not in "".join(capfd.readouterr())


def command(tmp_path, out, *detectors):
    words = ["run", "--dataset", "sim-auditory:size=small", "--jobs", "1", "--out", tmp_path / out]
    for detector in detectors:
        words += ["--detector", detector]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell starts background jobs with Ctrl-C ignored, and a child would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([sys.executable, "-m", "p300bench", *words], **pipes)
    finally:
        signal.signal(signal.SIGINT, before)


def finish(process):
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 0, said


@pytest.mark.parametrize("blow", [signal.SIGINT, signal.SIGKILL] * (sys.platform != "win32"))
def test_an_interrupted_run_leaves_no_process_and_resumes(rogue, tmp_path, blow):
    detectors = rogue("Draws", "Pauses").values()
    (tmp_path / "pause").touch()
    process = command(tmp_path, "out", *detectors)
    wait_until(lambda: sleepers(tmp_path) and list(tmp_path.glob("out/store/jobs/*.npz")))
    family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
    process.send_signal(blow)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if blow == signal.SIGINT else -9)
    assert len(family) == 2
    wait_until(lambda: not any(map(alive, family)))

    (finished,) = [path.name.split(".")[1] for path in tmp_path.glob("out/store/jobs/*.npz")]
    (tmp_path / "pause").unlink()
    finish(command(tmp_path, "out", *detectors))
    assert finished in ids(tmp_path / "out").values()
    p300bench.run("sim-auditory:size=small", list(detectors), out=tmp_path / "unbroken")
    assert scores(tmp_path / "out") == scores(tmp_path / "unbroken")


def test_two_runs_share_a_store_and_a_cache(rogue, tmp_path, monkeypatch):
    monkeypatch.setenv("P300BENCH_CACHE", str(tmp_path / "cache"))
    detectors = [*rogue("Draws").values(), "chance"]
    for process in [command(tmp_path, "out", *detectors) for _ in range(2)]:
        finish(process)
    p300bench.run("sim-auditory:size=small", detectors, fresh=True, out=tmp_path / "alone")
    assert scores(tmp_path / "out") == scores(tmp_path / "alone")
    assert not list(tmp_path.rglob("*.part"))


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_folder_that_takes_no_more_is_named_and_loses_nothing(tmp_path, monkeypatch, code):
    def fsync(descriptor):
        if list(tmp_path.glob("store/jobs/*.npz")):
            raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", fsync)
        with pytest.raises(InputError, match=f"cannot write {tmp_path}.*{os.strerror(code)}"):
            p300bench.run(ONE, [Mean, "chance"], jobs=1, out=tmp_path)
    (kept,) = (tmp_path / "store/jobs").iterdir()
    p300bench.run(ONE, [Mean, "chance"], out=tmp_path)
    assert kept.name.split(".")[1] in ids(tmp_path).values()


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, monkeypatch, capsys):
    (tmp_path / "file").touch()
    monkeypatch.setenv("P300BENCH_CACHE", str(tmp_path / "file"))
    assert list(p300bench.run(ONE, Mean, out=tmp_path)["status"]) == ["ok"]
    assert "going on without the cache" in capsys.readouterr().err


def flip_a_byte(content):
    middle = len(content) // 3
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize("damage", [flip_a_byte, lambda content: content[:-40]])
def test_only_what_was_damaged_is_recomputed(tmp_path, monkeypatch, capsys, damage):
    monkeypatch.setenv("P300BENCH_CACHE", str(tmp_path / "cache"))
    p300bench.run(ONE, [Mean, "chance"], jobs=1, out=tmp_path)
    before, expected = ids(tmp_path), scores(tmp_path)
    record = next(tmp_path.glob("store/jobs/*"))
    cached = [path for path in tmp_path.glob("cache/trials/*") if path.suffix != ".lock"]
    assert cached
    for path in (record, *cached, tmp_path / "store/format.json"):
        path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        p300bench.report(tmp_path)
    p300bench.run(ONE, [Mean, "chance"], jobs=1, out=tmp_path)
    assert f"{record} is missing or damaged" in capsys.readouterr().err
    assert set(before.values()) - set(ids(tmp_path).values()) == {record.name.split(".")[1]}
    assert scores(tmp_path) == expected


def test_a_store_of_a_later_format_is_refused_untouched(tmp_path):
    (tmp_path / "store").mkdir()
    (tmp_path / "store/format.json").write_text(json.dumps({"format": FORMAT + 1}))
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    for call in (
        lambda: p300bench.run(ONE, Mean, out=tmp_path),
        lambda: p300bench.report(tmp_path),
    ):
        with pytest.raises(InputError, match=f"version {FORMAT + 1}.*version {FORMAT}"):
            call()
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_a_session_that_its_loader_declines_is_left_out_with_the_reason(tmp_path, capsys):
    def decline():
        raise Skip("it has no label")

    data = Dataset("d", lambda: [*toy.dataset().sessions(), Session("C", "1", decline)])
    for _ in range(2):
        table = p300bench.run(data, Mean, "cross-subject", jobs=1, out=tmp_path)
        assert list(table["subject"]) == ["A", "B"]
        assert "d/C/1 is left out: it has no label" in capsys.readouterr().err
