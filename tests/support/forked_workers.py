"""Fork the tests' worker processes from one that has already imported the libraries.

A real worker spends about two seconds on those imports, and the tests start hundreds. A forked one
runs the same code in a process of its own. Real ones are started by the tests that use the fixture
`new_interpreters`, and by those that run the command or Dask in another process.
"""

import gc
import multiprocessing
import os
import sys
from functools import cache
from multiprocessing import forkserver
from unittest import mock

LIBRARIES = ["pandas", "pytest", "scipy.signal", "sklearn.linear_model", "sklearn.pipeline"]


@cache
def _context():
    from p300bench._run.executors.processes import child_environment

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([*LIBRARIES, "p300bench._run.executors.child"])
    with mock.patch.dict(os.environ, child_environment()):
        forkserver.ensure_running()
    return context


def _work(pipes, environment):
    from p300bench._run.executors.child import main

    gc.freeze()  # a collection would copy every page that the fork shares
    os.setsid()
    for descriptor, pipe in enumerate(pipes):
        os.dup2(pipe.fileno(), descriptor)
        pipe.close()
    os.environ.clear()
    os.environ.update(environment)
    sys.path[:] = environment["PYTHONPATH"].split(os.pathsep)
    main()


class Forked:
    """As much of `subprocess.Popen` as a worker uses."""

    def __init__(self, command, *, env, **_):
        (its_in, stdin), (stdout, its_out), (stderr, its_err) = (
            multiprocessing.Pipe(duplex=False) for _ in range(3)
        )
        self._process = _context().Process(target=_work, args=((its_in, its_out, its_err), env))
        self._process.start()
        self.pid = self._process.pid
        self.stdin = os.fdopen(os.dup(stdin.fileno()), "wb")
        self.stdout, self.stderr = (os.fdopen(os.dup(p.fileno()), "rb") for p in (stdout, stderr))
        for pipe in (its_in, stdin, stdout, its_out, stderr, its_err):
            pipe.close()

    def poll(self):
        return self._process.exitcode

    def wait(self):
        self._process.join()
