import hashlib
import threading
from concurrent.futures import CancelledError
from contextvars import copy_context
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import p300bench
import toy
from p300bench import Dataset, Download, InputError, Session
from p300bench._data import download
from p300bench._system.files import git_sha1
from probes import Mean


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        body = b"9" * 8 if fault == "garbled" else content(self.path[1])
        fault, retry_after = fault if isinstance(fault, tuple) else (fault, None)
        self.send_response_only(fault if isinstance(fault, int) else 200)
        self.send_header("Date", "Sun, 06 Nov 1994 08:49:00 GMT")
        if retry_after:
            self.send_header("Retry-After", retry_after)
        if fault != "unsized":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:3] if fault == "cut" else body)

    def log_message(self, *args):
        pass


def content(subject):
    return subject.encode() * 8


def read(signal, header):
    return toy.recording(int(signal.read_text()), n_trials=40)


@pytest.fixture
def server(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.requests, server.faults, server.pauses = [], [], []
    server.folder = tmp_path / "data"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("P300BENCH_DATA", str(server.folder))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("P300BENCH_OFFLINE")
    monkeypatch.setattr(download, "sleep", server.pauses.append)
    monkeypatch.setattr(download, "_AT_ONCE", 1)
    monkeypatch.setattr(download, "_BLOCK_BYTES", 3)
    monkeypatch.setattr(download, "_not_before_s", {})
    monkeypatch.setattr(download, "monotonic", lambda: sum(server.pauses))

    def file(name, **options):
        sha1 = hashlib.sha1(b"blob 8\0" + content(name[0])).hexdigest()
        url = f"http://127.0.0.1:{server.server_port}/{name}"
        return Download(f"o/r/{name}", url, sha1, size_bytes=500_000, **options)

    sessions = [
        Session(s, "1", read, (file(f"{s}.eeg"), file(f"{s}.txt", header=True))) for s in "12"
    ]
    server.data = Dataset("remote", sessions.copy, citation="Its makers, 2020", licence="CC0")
    server.files = lambda: sorted(p.name for p in server.folder.rglob("*") if p.is_file())
    yield server
    server.shutdown()
    server.server_close()


def test_the_checksum_is_gits(tmp_path):
    (tmp_path / "f").write_bytes(b"hello\n")
    assert git_sha1(tmp_path / "f") == "ce013625030ba8dba906f756967f9e9ca394464a"


def test_fetch_announces_downloads_once_and_repairs(server, capsys):
    assert p300bench.fetch(server.data)["downloaded"][0] == 4
    said = capsys.readouterr().err
    assert all(text in said for text in ("2.0 MB", "Its makers, 2020", "CC0"))
    assert p300bench.fetch(server.data)["downloaded"][0] == 0
    (server.folder / "o/r/2.eeg").write_text("spoilt")
    p300bench.fetch(server.data)
    assert server.requests[4:] == ["/2.eeg"]
    assert (server.folder / "o/r/2.eeg").read_bytes() == content("2")


def test_passing_faults_are_retried_with_growing_pauses(server):
    server.faults += [503, "cut", "garbled", 429]
    p300bench.fetch(server.data, subjects="1")
    assert server.pauses == [1, 2, 4, 8]
    assert server.files() == ["1.eeg", "1.txt"]
    assert (server.folder / "o/r/1.eeg").read_bytes() == content("1")


@pytest.mark.parametrize(
    ("fault", "message"), [("cut", "IncompleteRead"), ("garbled", "checksum"), (404, "404")]
)
def test_a_lasting_fault_leaves_no_file(server, fault, message):
    server.faults += [fault] * 30
    with pytest.raises(InputError, match=rf"1\.eeg.*{message}"):
        p300bench.fetch(server.data)
    assert server.files() == []
    assert server.requests.count("/1.eeg") == (1 if fault == 404 else 5)


@pytest.mark.parametrize("status", [429, 503])
@pytest.mark.parametrize(
    ("retry_after", "pause_s"),
    [
        ("60", 60),
        ("Sun, 06 Nov 1994 08:51:00 GMT", 120),
        ("Sunday, 06-Nov-94 08:51:00 GMT", 120),
        ("Sun Nov  6 08:51:00 1994", 120),
        *[(useless, 1) for useless in ("Sun, 06 Nov 1994 08:00:00 GMT", "-5", "nan", "soon")],
    ],
)
def test_retry_after_is_honoured(server, capsys, status, retry_after, pause_s):
    server.faults += [(status, retry_after)]
    p300bench.fetch(server.data, subjects="1")
    assert server.pauses == [pause_s]
    assert (f"waiting {pause_s} s" in capsys.readouterr().err) == (pause_s > 1)
    assert server.files() == ["1.eeg", "1.txt"]


def test_a_very_long_pause_is_told_and_not_sat_out(server):
    server.faults += [(429, "7200")]
    with pytest.raises(InputError, match="pause of 120 minutes"):
        p300bench.fetch(server.data)
    assert (server.pauses, server.requests) == ([], ["/1.eeg"])


def test_other_downloads_from_that_server_hold_back(server, monkeypatch):
    first, second = server.data.sessions()[0].files
    waits = []

    def sleep(seconds):
        waits.append((seconds, len(server.requests)))
        if len(waits) == 1:  # the second starts while the first waits
            download.download(second)

    monkeypatch.setattr(download, "sleep", sleep)
    server.faults += [(429, "60")]
    download.download(first)
    assert waits == [(60, 1), (60, 1)]


def test_a_wait_ends_when_the_downloads_are_stopped():
    stop, context = threading.Event(), copy_context()
    stop.set()
    context.run(download._stop.set, stop)
    with pytest.raises(CancelledError):
        context.run(download.sleep, 5)


def test_blocks_go_to_a_part_file_even_without_a_length(server, monkeypatch):
    blocks, seen = download._blocks, []

    def watched(url):
        for block in blocks(url):
            seen.append((len(block), [name.rpartition(".")[2] for name in server.files()]))
            yield block

    monkeypatch.setattr(download, "_blocks", watched)
    server.faults += ["unsized"]
    assert download.download(server.data.sessions()[0].files[0]).read_bytes() == content("1")
    assert seen == [(3, ["part"]), (3, ["part"]), (2, ["part"])]


def test_a_run_downloads_only_its_subjects(server, tmp_path):
    assert list(p300bench.run(server.data, Mean, subjects="2", out=tmp_path)["status"]) == ["ok"]
    assert server.files() == ["2.eeg", "2.txt"]


@pytest.mark.parametrize("obstacle", ["offline", "read-only"])
def test_without_downloads_a_run_uses_who_is_there(server, tmp_path, monkeypatch, capsys, obstacle):
    p300bench.fetch(server.data)
    (server.folder / "o/r/2.eeg").unlink()
    server.requests.clear()
    if obstacle == "offline":
        monkeypatch.setenv("P300BENCH_OFFLINE", "1")
    else:
        server.folder.chmod(0o555)
    assert list(p300bench.run(server.data, Mean, out=tmp_path)["subject"]) == ["1"]
    assert "1 of 2 subjects are missing" in capsys.readouterr().err
    with pytest.raises(InputError, match=r"2\.eeg.*p300bench fetch remote"):
        p300bench.run(server.data, Mean, subjects="2", out=tmp_path)
    with pytest.raises(InputError, match="cannot download 1 files"):
        p300bench.fetch(server.data)
    assert server.requests == []


@pytest.mark.parametrize("fault", ["damaged", "missing"])
def test_a_bad_file_is_named_with_its_repair(server, tmp_path, monkeypatch, fault):
    p300bench.fetch(server.data)
    monkeypatch.setenv("P300BENCH_OFFLINE", "1")
    path = server.folder / "o/r/2.txt"
    path.write_text("spoilt") if fault == "damaged" else path.unlink()
    with pytest.raises(
        InputError, match=rf"2\.txt is {fault}.*p300bench fetch remote --subjects 2"
    ):
        p300bench.run(server.data, Mean, out=tmp_path)


def test_a_download_cannot_land_outside_the_data_folder(server):
    file = Download("../escape", f"http://127.0.0.1:{server.server_port}/1", "0" * 40)
    with pytest.raises(InputError, match="below the data folder"):
        p300bench.fetch(Dataset("bad", lambda: [Session("1", "1", read, (file,))]))
    assert server.requests == []
