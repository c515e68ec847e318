"""The queue of an action: one request runs and one waits, as in planner_server."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ...errors import PlanningCancelledError
from ..runtime.executor import EventLoop


class QueuedGoal:
    """One request's place in a GoalQueue."""

    def __init__(self, loop: EventLoop) -> None:
        self._loop = loop
        self._withdrawn_because: str | None = None
        self.wait_over = loop.future()  # done once it need wait no longer

    def end_wait(self) -> None:
        """Let the request go on, to run or to end."""
        if not self.wait_over.done():
            self._loop.resolve(self.wait_over)

    def withdraw(self, reason: str) -> None:
        """Make the request end with no route, whether it waits or runs."""
        self._withdrawn_because = self._withdrawn_because or reason
        self.end_wait()

    def is_withdrawn(self) -> bool:
        """Say whether to stop. Any thread may ask."""
        return self._withdrawn_because is not None

    def check(self) -> None:
        """Raise PlanningCancelledError if the request was withdrawn."""
        if self._withdrawn_because:
            raise PlanningCancelledError(self._withdrawn_because)


class GoalQueue:
    """A newer request takes the place of the one that waits, and lets the one that runs finish."""

    def __init__(self) -> None:
        self._running: QueuedGoal | None = None
        self._waiting: QueuedGoal | None = None

    @asynccontextmanager
    async def running(self, queued: QueuedGoal) -> AsyncIterator[None]:
        """Wait until the goal may run. Raises PlanningCancelledError if it never may."""
        queued.check()
        if self._running is None:
            self._running = queued
        else:
            if self._waiting:
                self._waiting.withdraw('a newer request took its place')
            self._waiting = queued
            await queued.wait_over
        try:
            queued.check()
            yield
        finally:
            if self._waiting is queued:
                self._waiting = None
            elif self._running is queued:
                self._running, self._waiting = self._waiting, None
                if self._running:
                    self._running.end_wait()
