"""Runs a function in a process of its own, where it cannot hold up the node, or end it.

Not a process pool, which would unpickle the result in one piece and so hold it up after all.
"""

import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Thread
from typing import IO, Any, TypeVar

import numpy as np

from ...errors import PlanningError, RoadmapError
from ...traffic import Traffic

_Result = TypeVar('_Result')

_CHILD = f'import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()'


def run_in_subprocess(function: Callable[..., _Result], *arguments: object) -> _Result:
    """Return the function's result, or raise its RoadmapError or PlanningError.

    Raises OSError if the process cannot start, or ends with no result.
    """
    command, pipe = [sys.executable, '-c', _CHILD, *sys.path], subprocess.PIPE
    # In a session of its own, so that Ctrl-C reaches only the node.
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
    outcome = None
    with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError), child:
        assert child.stdin and child.stdout
        _send((function, arguments), child.stdin)
        outcome = pickle.load(child.stdout)
    if outcome is None:
        cause = 'was killed, perhaps for want of memory' if child.returncode < 0 else 'failed'
        raise ChildProcessError(f'the process that prepares a large roadmap {cause}')
    result: _Result
    result, error = outcome
    if error:
        raise error
    return result


def serve() -> None:
    """Be that process."""
    logging.disable()  # the node logs a roadmap's warnings itself
    try:
        function, arguments = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return  # the node has gone
    Thread(target=_end_with_the_node, daemon=True).start()
    outcome: tuple[object, Exception | None]
    try:
        outcome = function(*arguments), None
    except (RoadmapError, PlanningError) as error:
        outcome = None, error
    with suppress(BrokenPipeError):
        _send(outcome, sys.stdout.buffer)
    os._exit(0)  # freeing a large roadmap takes seconds


def _end_with_the_node() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns once the other end closes, also by SIGKILL
    os._exit(0)


class _Pickler(pickle.Pickler):
    """Knows the two parts of a planner that pickle does not."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, memoryview):
            return memoryview, (np.asarray(value),)
        if isinstance(value, Traffic):
            return Traffic, (value.closed, dict(value.travel_times))
        return NotImplemented


def _send(value: object, pipe: IO[bytes]) -> None:
    _Pickler(pipe, pickle.HIGHEST_PROTOCOL).dump(value)
    pipe.flush()
