import pytest


@pytest.fixture(autouse=True)
def _empty_machine(tmp_path, monkeypatch):
    """No recordings, no downloads, and relative paths that lead into the test's own folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("P300BENCH_OFFLINE", "1")
    monkeypatch.setenv("P300BENCH_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("P300BENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("P300BENCH_MACHINE", "bench-7")
