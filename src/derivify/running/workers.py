"""Run tasks in forked processes that can be killed.

A fork needs no `__main__` guard, and inherits what cannot be pickled, so an oracle may be a
lambda in a notebook. No thread is started, and no pool outlives its `with` block.
"""

from __future__ import annotations

import gc
import os
import pickle
import resource
import signal
import sys
import time
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any, NoReturn

from derivify.language.errors import InputError

MEMORY_LIMIT = 2 << 30  # bytes that a task may add to its process; enforced on Linux
_RECURSION_LIMIT = 4000
_LONGEST_WAIT = 86_400.0


@dataclass(frozen=True)
class Task:
    """`work` is pickled, and has `seconds` in which to return."""

    work: Callable[[], Any]
    seconds: float


@dataclass(frozen=True)
class Stopped:
    """A task that gave no answer. It has no `cause` if it only ran out of time."""

    cause: str = ""


def default_jobs() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """The `shared` objects exist before any fork, so they are sent by their address alone."""

    def __init__(self, shared: Iterable[object] = ()) -> None:
        self._shared = {id(item): item for item in shared}
        self._workers: list[_Worker] = []

    def __enter__(self) -> Pool:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in list(self._workers):
            self._kill(worker)

    def start(self, key: Hashable, task: Task) -> None:
        worker = next((w for w in self._workers if w.key is None), None) or self._fork()
        worker.key, worker.deadline = key, time.monotonic() + task.seconds
        with suppress(OSError):  # a worker that has died is found out by `finished`
            worker.pipe.send_bytes(self._packed(task))

    def finished(self) -> Iterator[tuple[Any, Any]]:
        """Wait for tasks to end. An outcome is what was returned, an InputError or Stopped."""
        busy = [worker for worker in self._workers if worker.key is not None]
        pause = min(worker.deadline for worker in busy) - time.monotonic()
        ready = wait([worker.pipe for worker in busy], min(max(pause, 0), _LONGEST_WAIT))
        for worker in busy:
            if worker.pipe in ready or time.monotonic() >= worker.deadline:
                key, worker.key = worker.key, None
                yield key, self._outcome(worker)

    def _outcome(self, worker: _Worker) -> object:
        outcome: object = Stopped()
        try:
            if worker.pipe.poll():
                outcome = self._unpacked(worker.pipe.recv_bytes())
        except (EOFError, OSError):
            if time.monotonic() < worker.deadline:
                outcome = Stopped("its process died, most likely for lack of memory")
        if isinstance(outcome, Stopped):
            self._kill(worker)
        return outcome

    def _packed(self, message: object) -> bytes:
        shared, buffer = self._shared, BytesIO()

        class Pickler(pickle.Pickler):
            def persistent_id(self, item: object) -> int | None:
                return id(item) if id(item) in shared else None

        Pickler(buffer).dump(message)
        return buffer.getvalue()

    def _unpacked(self, data: bytes) -> Any:
        shared = self._shared

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, address: int) -> object:
                return shared[address]

        return Unpickler(BytesIO(data)).load()

    def _fork(self) -> _Worker:
        ours, theirs = Pipe()
        # Ctrl-C waits until the child is on the list of those to kill.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                pid = os.fork()  # Python warns if there are threads, as in a notebook
            if pid == 0:
                self._serve(theirs, [ours, *(worker.pipe for worker in self._workers)])
            self._workers.append(_Worker(pid, ours))
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        return self._workers[-1]

    def _kill(self, worker: _Worker) -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(worker.pid, signal.SIGKILL)
            os.waitpid(worker.pid, 0)
        worker.pipe.close()
        self._workers.remove(worker)

    def _serve(self, pipe: Connection, inherited: list[Connection]) -> NoReturn:
        try:
            for other in inherited:
                other.close()
            _prepare_child()
            while True:
                task = self._unpacked(pipe.recv_bytes())
                signal.alarm(int(min(task.seconds, 1e8)) + 2)  # in case the parent is killed
                answer = self._answer(task)
                signal.alarm(0)
                pipe.send_bytes(answer)
        finally:
            os._exit(0)

    def _answer(self, task: Task) -> bytes:
        try:
            return self._packed(task.work())
        except InputError as error:
            return self._packed(error)
        except MemoryError:
            cause = f"stopped at the memory limit of {MEMORY_LIMIT >> 20} MB"
        except RecursionError:
            cause = "the expression is nested too deeply to evaluate"
        except BaseException as error:
            cause = f"the check itself failed with {type(error).__name__}: {error}"
        return self._packed(Stopped(cause))


@dataclass(eq=False)
class _Worker:
    """A child process. It has a `key` while it is busy."""

    pid: int
    pipe: Connection
    key: Hashable = None
    deadline: float = 0.0


def _prepare_child() -> None:
    # What an oracle or FLINT prints must not reach the results on standard output.
    os.dup2(2, 1)
    sys.stdout = sys.stderr = open(2, "w", buffering=1, closefd=False)  # noqa: SIM115
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    gc.freeze()  # a collection would copy every page of the parent
    gc.set_threshold(50_000)
    sys.setprofile(None)
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    sys.set_int_max_str_digits(0)
    with suppress(OSError, ValueError):
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        limit = pages * resource.getpagesize() + MEMORY_LIMIT
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or limit < soft:
            resource.setrlimit(resource.RLIMIT_AS, (limit, hard))
