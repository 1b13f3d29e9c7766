"""Run tasks in forked processes that can be killed.

A fork needs no `__main__` guard and pickles no task, so an oracle may be a lambda in a
notebook. No thread is started, and no pool outlives the call.
"""

from __future__ import annotations

import os
import resource
import signal
import sys
import time
import warnings
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Generic, NoReturn, TypeVar

from derivify.errors import InputError

MEMORY_LIMIT = 2 << 30  # bytes that a task may add to its process; enforced on Linux
_RECURSION_LIMIT = 4000
_LONGEST_WAIT = 86_400.0

T = TypeVar("T")


@dataclass(frozen=True)
class Stopped:
    """A task that gave no answer."""

    reason: str


def default_jobs() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    tasks: Sequence[Callable[[], T]], timeout: float, jobs: int
) -> Generator[tuple[int, T | Stopped | InputError], None, None]:
    """Each task's index and outcome, as it ends. Closing the iterator kills every worker."""
    waiting = list(reversed(range(len(tasks))))
    workers: list[_Worker[T]] = []
    try:
        while waiting or any(worker.task is not None for worker in workers):
            while waiting:
                worker = next((w for w in workers if w.task is None), None)
                if worker is None and len(workers) >= jobs:
                    break
                (worker or _Worker(tasks, timeout, workers)).start(waiting.pop())
            busy = [worker for worker in workers if worker.task is not None]
            pause = min(worker.deadline for worker in busy) - time.monotonic()
            ready = wait([worker.pipe for worker in busy], min(max(pause, 0), _LONGEST_WAIT))
            for worker in busy:
                if worker.pipe in ready or time.monotonic() >= worker.deadline:
                    yield worker.finish()
    finally:
        for worker in list(workers):
            worker.kill()


class _Worker(Generic[T]):
    """A child process. It stands in `team` for as long as it lives."""

    def __init__(
        self, tasks: Sequence[Callable[[], T]], timeout: float, team: list[_Worker[T]]
    ) -> None:
        self.task: int | None = None
        self.deadline = 0.0
        self._timeout, self._team = timeout, team
        self.pipe, theirs = Pipe()
        # Ctrl-C waits until the child is on the list of those to kill.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._pid = os.fork()  # Python warns if there are threads, as in a notebook
            if self._pid == 0:
                _serve(tasks, timeout, theirs, [self.pipe, *(worker.pipe for worker in team)])
            team.append(self)
        finally:
            theirs.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def start(self, task: int) -> None:
        self.task, self.deadline = task, time.monotonic() + self._timeout
        with suppress(OSError):  # a worker that has died is found out by `finish`
            self.pipe.send(task)

    def finish(self) -> tuple[int, T | Stopped | InputError]:
        task, self.task = self.task, None
        assert task is not None
        outcome: T | Stopped | InputError = Stopped(
            f"stopped at the time limit of {self._timeout:g} s"
        )
        try:
            if self.pipe.poll():
                outcome = self.pipe.recv()
        except (EOFError, OSError):
            if time.monotonic() < self.deadline:
                outcome = Stopped("its process died, most likely for lack of memory")
        if isinstance(outcome, Stopped):
            self.kill()
        return task, outcome

    def kill(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)
        self.pipe.close()
        self._team.remove(self)


def _serve(
    tasks: Sequence[Callable[[], T]], timeout: float, pipe: Connection, inherited: list[Connection]
) -> NoReturn:
    try:
        for other in inherited:
            other.close()
        # What an oracle or FLINT prints must not reach the results on standard output.
        os.dup2(2, 1)
        sys.stdout = sys.stderr = open(2, "w", buffering=1, closefd=False)  # noqa: SIM115
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        sys.setprofile(None)
        sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
        sys.set_int_max_str_digits(0)
        _limit_memory()
        while True:
            task = tasks[pipe.recv()]
            signal.alarm(int(min(timeout, 1e8)) + 2)  # ends a worker whose parent was killed
            outcome = _attempt(task)
            signal.alarm(0)
            pipe.send(outcome)
    finally:
        os._exit(0)


def _attempt(task: Callable[[], T]) -> T | Stopped | InputError:
    try:
        return task()
    except InputError as error:
        return error
    except MemoryError:
        return Stopped(f"stopped at the memory limit of {MEMORY_LIMIT >> 20} MB")
    except RecursionError:
        return Stopped("the expression is nested too deeply to evaluate")
    except BaseException as error:
        return Stopped(f"the check itself failed with {type(error).__name__}: {error}")


def _limit_memory() -> None:
    with suppress(OSError, ValueError):
        pages = int(Path("/proc/self/statm").read_text().split()[0])
        limit = pages * resource.getpagesize() + MEMORY_LIMIT
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or limit < soft:
            resource.setrlimit(resource.RLIMIT_AS, (limit, hard))
