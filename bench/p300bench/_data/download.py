"""Download files: checked, retried, and never left in part under their final name."""

import http.client
import math
import statistics
import threading
import urllib.error
import urllib.request
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextvars import ContextVar
from email.utils import mktime_tz, parsedate_tz
from pathlib import Path, PurePosixPath
from time import monotonic, time
from urllib.parse import urlsplit

from p300bench._data.paths import local_path
from p300bench._model.entries import Dataset, Download
from p300bench._model.errors import InputError
from p300bench._system.files import git_sha1, replacing
from p300bench._system.settings import data_dir, offline
from p300bench._system.terminal import progress, say

BACK_OFF_S = (1.0, 2.0, 4.0, 8.0)
LONGEST_WAIT_S = 900
_TIMEOUT_S = 60
_AT_ONCE = 4
_BLOCK_BYTES = 2**20

_not_before_s: dict[str, float] = {}  # by server, on the monotonic clock
_lock = threading.Lock()
_stop: ContextVar[threading.Event] = ContextVar("stop")


class _Failed(Exception):
    """One try failed. It is no `OSError`, which `replacing` would blame on the disk."""

    def __init__(self, cause: Exception | str) -> None:
        super().__init__(str(cause))
        self.final, self.wait_s = False, 0.0
        if isinstance(cause, urllib.error.HTTPError):
            self.final = cause.code < 500 and cause.code not in (408, 429)
            self.wait_s = _retry_after_s(cause)


def download_all(dataset: Dataset, files: Sequence[Download], known: Sequence[Download]) -> None:
    """Announce and download `files`. The sizes of those `known` help to estimate theirs."""
    say(
        f"{dataset.name}: downloading {len(files)} files, {describe_size(files, known)}, "
        f"into {data_dir()}\n  Cite: {dataset.citation or 'no citation given'}\n"
        f"  Licence: {dataset.licence}"
    )
    stop = threading.Event()
    pool = ThreadPoolExecutor(_AT_ONCE, initializer=_stop.set, initargs=(stop,))
    try:
        with progress(dataset.name, len(files)) as advance:
            for _ in pool.map(download, files):
                advance()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def describe_size(files: Sequence[Download], known: Sequence[Download]) -> str:
    """A file of unknown size is taken to be as large as the others of its kind."""

    def kind(file: Download) -> tuple[str, bool]:
        return PurePosixPath(file.path).suffix, file.header

    sizes: dict[tuple[str, bool], list[int]] = {}
    for file in known:
        if file.size_bytes is not None:
            sizes.setdefault(kind(file), []).append(file.size_bytes)
    unknown = [file for file in files if file.size_bytes is None]
    if any(kind(file) not in sizes for file in unknown):
        return "size unknown"
    total = sum(file.size_bytes or 0 for file in files)
    total += sum(round(statistics.fmean(sizes[kind(file)])) for file in unknown)
    return f"{total / 1e6:,.1f} MB" + " or more (estimated)" * bool(unknown)


def download(file: Download) -> Path:
    path, server = local_path(file), urlsplit(file.url).netloc
    if offline():
        raise InputError(f"cannot download {path}: P300BENCH_OFFLINE is set")
    for pause_s in (*BACK_OFF_S, None):
        _wait_for(server, file.url)
        try:
            _save(file, path)
            break
        except _Failed as failure:
            if pause_s is None or failure.final:
                remedy = "Wait a while" if failure.wait_s else "Check the connection"
                raise _given_up(file.url, str(failure), remedy) from None
            if failure.wait_s:
                _hold_back(server, failure.wait_s)
            else:
                sleep(pause_s)
    return path


def sleep(seconds: float) -> None:
    """Ends early when the other downloads have stopped, so that Ctrl-C need not wait."""
    if _stop.get(threading.Event()).wait(seconds):
        raise CancelledError


def _given_up(url: str, cause: str, remedy: str) -> InputError:
    return InputError(
        f"cannot download {url}: {cause}. {remedy} and repeat the command; "
        "the files that arrived are kept."
    )


def _save(file: Download, path: Path) -> None:
    with replacing(path) as target:
        target.writelines(_blocks(file.url))
        target.flush()
        # Git's id begins with the size, which a server need not announce, so it is read back.
        if (found := git_sha1(Path(target.name))) != file.git_sha1:
            raise _Failed(f"its checksum is {found}, expected {file.git_sha1}")


def _blocks(url: str) -> Iterator[bytes]:
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT_S) as response:
            while block := response.read(_BLOCK_BYTES):
                yield block
            if n_missing := getattr(response, "length", None):
                raise _Failed(f"IncompleteRead: the last {n_missing:,} bytes did not come")
    except (OSError, http.client.HTTPException) as error:
        raise _Failed(error) from None


def _retry_after_s(error: urllib.error.HTTPError) -> float:
    """0 if the server names no wait. A date counts from the server's clock, as ours may be off."""
    if error.code not in (429, 503):
        return 0.0
    text = error.headers.get("Retry-After", "").strip()
    try:
        wait_s = float(text)
    except ValueError:
        now_s = _date_s(error.headers.get("Date", "")) or time()
        wait_s = (_date_s(text) or now_s) - now_s
    return wait_s if 0 < wait_s < math.inf else 0.0


def _date_s(text: str) -> float | None:
    try:
        parts = parsedate_tz(text)
        return mktime_tz(parts) if parts else None
    except (ValueError, OverflowError):
        return None


def _hold_back(server: str, wait_s: float) -> None:
    with _lock:
        until_s, earlier_s = monotonic() + wait_s, _not_before_s.get(server, -math.inf)
        _not_before_s[server] = max(until_s, earlier_s)
    if until_s > earlier_s + 1 and wait_s <= LONGEST_WAIT_S:  # parallel downloads say it once
        say(f"{server} asks for a pause; waiting {wait_s:.0f} s")


def _wait_for(server: str, url: str) -> None:
    """Another download may put the end of the pause off while this one sleeps."""
    while (until_s := _not_before_s.get(server)) is not None:
        left_s = math.ceil(until_s - monotonic())
        if left_s > LONGEST_WAIT_S:
            cause = f"the server asks for a pause of {math.ceil(left_s / 60):,} minutes"
            raise _given_up(url, cause, "Wait that long")
        if left_s > 0:
            sleep(left_s)
        with _lock:
            if _not_before_s.get(server) == until_s:
                del _not_before_s[server]
