"""The node's one ROS thread, and the way to get slow work off it.

Callbacks and coroutines all run on that thread, so the node's state needs no lock. Work that is
handed to another thread gets only values that never change.
"""

import gc
import os
import signal
import sys
import time
from collections.abc import Callable
from inspect import isawaitable
from threading import Thread
from typing import Any, TypeVar

from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.task import Future

from .log import Log

_POLL = 0.01  # s
_TIME_TO_GET_INTERPRETER = 0.0003  # s
_TIME_TO_KEEP_INTERPRETER = 0.005  # s

_Result = TypeVar('_Result')


class PromptExecutor(SingleThreadedExecutor):
    """Gets the interpreter from a searching thread quickly, and keeps it for a whole callback.

    With Python's even 5 ms, the waits would add up to more than Nav2 allows an acknowledgement.
    """

    def wait_for_ready_callbacks(self, *arguments: Any, **options: Any) -> Any:
        sys.setswitchinterval(_TIME_TO_GET_INTERPRETER)
        ready = super().wait_for_ready_callbacks(*arguments, **options)
        sys.setswitchinterval(_TIME_TO_KEEP_INTERPRETER)
        return ready


class EventLoop:
    """Spins a single-threaded executor."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._status: int | None = None
        self._busy_threads = 0
        self._log = Log(__name__)  # until `spin` gives the node's

    def spin(self, node: Node, log: Log) -> int:
        """Serve the node until `stop`, and return the status given there."""
        self._log = log
        self._executor.add_node(node)
        # Python runs a signal handler only once the executor's wait has returned.
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer)
        Thread(target=self._wake_on_signals, args=(reader,), daemon=True).start()
        while self._status is None:
            try:
                self._executor.spin_once()
            except Exception as error:  # one bad message or lost client must not end the node
                log.fault(error)
        return self._status

    def stop(self, status: int) -> None:
        """Make `spin` return. A signal handler may call this."""
        self._status = status

    def soon(self, function: Callable[..., object], *arguments: object) -> None:
        """Call a function, or run a coroutine function, on the ROS thread. Any thread may ask."""
        self._executor.create_task(self.logging_faults, function, *arguments)

    async def logging_faults(self, function: Callable[..., Any], *arguments: object) -> Any:
        """Return what a function or a coroutine function does, or log its error and return None.

        Once a coroutine has waited, newer rclpy no longer raises its error from `spin_once`.
        """
        try:
            result = function(*arguments)
            return await result if isawaitable(result) else result
        except Exception as error:
            self._log.fault(error)
            return None

    def future(self) -> Future:
        """Return a future for a coroutine to await."""
        return Future(executor=self._executor)

    def resolve(self, future: Future) -> None:
        """Let the coroutine that awaits a future go on."""
        future.set_result(None)
        self._executor.wake()  # older rclpy only looks at its coroutines when it wakes

    async def in_background(self, function: Callable[..., _Result], *arguments: Any) -> _Result:
        """Return or raise what the function does, having run it on a thread of its own."""
        done = self.future()
        outcome: list[Any] = []

        def work() -> None:
            try:
                outcome.append(function(*arguments))
            except Exception as error:
                outcome.append(error)
            self.resolve(done)

        # A collection among a long search's objects would stop every thread for many milliseconds.
        gc.disable()
        self._busy_threads += 1
        try:
            Thread(target=work, daemon=True).start()
            await done
        finally:
            self._busy_threads -= 1
            if not self._busy_threads:
                gc.enable()
        if isinstance(outcome[0], Exception):
            raise outcome.pop()  # popped, or its traceback would hold the whole search in a cycle
        result: _Result = outcome[0]
        return result

    async def pause(self, seconds: float = _POLL) -> None:
        """Let other callbacks run for a moment of real time."""
        await self.in_background(time.sleep, seconds)

    def _wake_on_signals(self, pipe: int) -> None:
        while os.read(pipe, 1):
            self.soon(lambda: None)
