"""Spreads work over processes that never outlive the one that asked for it."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

_Task = TypeVar('_Task')
_Result = TypeVar('_Result')

_TASKS_AHEAD = 8  # for each worker, so that one slow task leaves no other idle


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, 'sched_getaffinity') else os.cpu_count() or 1


def in_order(
    work: Callable[[_Task], _Result], tasks: Iterable[_Task], jobs: int
) -> Generator[_Result, None, None]:
    """Yield each task's result, in the tasks' order. Closing the generator ends the workers."""
    if jobs == 1:
        yield from map(work, tasks)
        return
    tasks = iter(tasks)
    context = multiprocessing.get_context('spawn')  # a forked worker would hold its own lifeline
    lifeline, holder = context.Pipe(duplex=False)
    with lifeline, ProcessPoolExecutor(jobs, context, _hold_on, (lifeline,)) as pool, holder:
        # The workers start here and inherit this, so that Ctrl-C is ours alone to answer.
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            ahead: deque[Future[_Result]] = deque(
                pool.submit(work, task) for task in islice(tasks, _TASKS_AHEAD * jobs)
            )
        finally:
            signal.signal(signal.SIGINT, handler)
        while ahead:
            yield ahead.popleft().result()
            ahead.extend(pool.submit(work, task) for task in islice(tasks, 1))


def _hold_on(lifeline: Connection) -> None:
    """End this worker, even in mid-task, once the parent lets go of the pipe or dies."""

    def watch() -> None:
        lifeline.poll(None)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
