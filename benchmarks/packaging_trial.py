"""Build the package, install it outside the checkout in each way, and run it with each extra.

The git URL installs the last commit; the wheel is built from the source archive of the work tree.
"""

import csv
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
RUN = ["-m", "p300bench", "run", "--protocol", "calibration", "--fresh"]
SMALL = ["--dataset", "sim-auditory:size=small"]
ON_DASK = """
from distributed import Client
import p300bench
if __name__ == "__main__":
    with Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as client:
        p300bench.run("sim-auditory:size=small", "shrinkage-lda", scheduler=client, fresh=True)
"""


class Installation:
    def __init__(self, folder: Path, url: str) -> None:
        self.folder, self.url = folder, url
        subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)

    def python(self, *words: str, status: int = 0) -> str:
        environment = os.environ | {
            "P300BENCH_OFFLINE": "1",
            "P300BENCH_CACHE": str(self.folder / "cache"),
        }
        command = [self.folder / "venv/bin/python", *words]
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True)
        said = (done.stdout + done.stderr).decode()
        assert done.returncode == status, said
        return said

    def install(self, wanted: str) -> None:
        self.python("-m", "pip", "install", "--no-compile", "-c", f"{ROOT}/constraints.txt", wanted)

    def follow_hint(self, said: str, library: str, extra: str) -> None:
        """Do what the message says. The extra must then have nothing to add."""
        assert f"pip install {library}" in said, said
        self.install(library)
        wanted = f"p300bench[{extra}] @ {self.url}"
        left = self.python("-m", "pip", "install", "--dry-run", wanted).partition("Would install")
        assert all(name.startswith("p300bench") for name in left[2].partition("\n")[0].split())

    def statuses(self, label: str) -> Counter[str]:
        with (self.folder / "results/results.csv").open() as file:
            counts = Counter(row["status"] for row in csv.DictReader(file))
        print(f"  {label}: {dict(counts)}", flush=True)
        return counts


def try_out(here: Installation) -> None:
    here.install(f"p300bench @ {here.url}")
    no_torch = here.python(*RUN)
    assert here.statuses("no extra").keys() == {"ok", "skipped"}
    no_dask = here.python(*RUN, *SMALL, "--scheduler", "tcp://127.0.0.1:1", status=2)
    no_moabb = here.python(*RUN, "--dataset", "moabb:FakeDataset", status=2)
    assert "akimpech" in here.python("-m", "p300bench", "list")
    here.python("-m", "p300bench", "new", "mine")
    assert len(list(here.folder.glob("venv/lib/*/site-packages/p300bench*/py.typed"))) == 3

    here.follow_hint(no_dask, "distributed", "cluster")
    (here.folder / "on_dask.py").write_text(ON_DASK)
    here.python("on_dask.py")
    assert here.statuses("cluster").keys() == {"ok"}

    here.follow_hint(no_moabb, "moabb", "moabb")
    here.python(*RUN, "--dataset", "moabb:FakeDataset", "--detector", "shrinkage-lda")
    assert here.statuses("moabb").keys() == {"ok"}

    here.follow_hint(no_torch, "torch", "deep")
    here.python(*RUN, *SMALL)
    assert here.statuses("deep").keys() == {"ok"}


def main() -> None:
    with tempfile.TemporaryDirectory() as dist:
        build = [sys.executable, "-m", "build", "--outdir", dist, ROOT]
        subprocess.run(build, check=True, capture_output=True)
        (wheel,) = Path(dist).glob("*.whl")
        for url in (wheel.as_uri(), f"git+file://localhost{ROOT}"):
            print(url, flush=True)
            with tempfile.TemporaryDirectory() as folder:
                try_out(Installation(Path(folder), url))


if __name__ == "__main__":
    main()
