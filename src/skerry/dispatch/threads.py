"""Hands jobs to threads."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import chain, islice
from threading import Event, Lock

import numba

Job = Callable[[], None]


def thread_count() -> int:
    """Return how many threads may work at once, which `NUMBA_NUM_THREADS` limits."""
    return int(numba.config.NUMBA_NUM_THREADS)


def in_threads(jobs: Iterable[Job], threads: int | None = None) -> None:
    """Run jobs side by side. Each is made when it is due, so that few are held at once."""
    jobs, lock, is_over = iter(jobs), Lock(), Event()
    firsts = list(islice(jobs, threads or thread_count()))
    # One iterator for all threads, so that a slow core holds up no other.
    waiting = chain(firsts, jobs)

    def take_jobs() -> None:
        while not is_over.is_set():
            with lock:
                job = next(waiting, None)
            if job is None:
                return
            job()

    helpers = [_pool().submit(take_jobs) for _ in firsts[1:]]
    try:
        take_jobs()
    finally:
        is_over.set()  # after Ctrl-C, so that the helpers stop too
        # One that has not begun is not waited for. In a forked process it never would.
        for helper in helpers:
            if not helper.cancel():
                helper.result()


@cache
def _pool() -> ThreadPoolExecutor:
    """Return the helper threads. They are kept, since starting one takes as long as a job."""
    return ThreadPoolExecutor(thread_count(), "skerry")
