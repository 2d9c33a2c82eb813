"""Install a plugin and use it. Plugins are found once, so this takes a new process."""

import os
import subprocess
import sys
from pathlib import Path


def python(*words):
    path = os.pathsep.join([os.getcwd(), *sys.path])
    done = subprocess.run(
        [sys.executable, *words],
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_hook_is_called():
    info = Path("lab-1.0.dist-info")
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[p300bench]\nlab = compatibility.program.plugin\n")
    python("-m", "compatibility.program.plugin_user")


def test_the_package_runs_as_a_module():
    assert python("-m", "p300bench", "--version").startswith("p300bench ")
