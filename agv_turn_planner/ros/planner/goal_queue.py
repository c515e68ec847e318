"""Whose turn it is: one request runs and one waits, as in each of planner_server's actions."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from ...errors import PlanningCancelledError
from ..runtime.executor import Loop


class Ticket:
    """One request's place in line."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._withdrawn_because: str | None = None
        self.called = loop.future()  # done once it need wait no longer

    def call(self) -> None:
        """End the wait."""
        if not self.called.done():
            self._loop.resolve(self.called)

    def withdraw(self, reason: str) -> None:
        """Make the request end with no route, whether it waits or runs."""
        self._withdrawn_because = self._withdrawn_because or reason
        self.call()

    def is_withdrawn(self) -> bool:
        """Say whether to stop. Any thread may ask."""
        return self._withdrawn_because is not None

    def check(self) -> None:
        """Raise PlanningCancelledError if the request was withdrawn."""
        if self._withdrawn_because:
            raise PlanningCancelledError(self._withdrawn_because)


class Line:
    """A newer request takes the place of the one that waits, and lets the one that runs finish."""

    def __init__(self) -> None:
        self._running: Ticket | None = None
        self._waiting: Ticket | None = None

    @asynccontextmanager
    async def turn(self, ticket: Ticket) -> AsyncIterator[None]:
        """Wait until the ticket may run. Raises PlanningCancelledError if it never may."""
        ticket.check()
        if self._running is None:
            self._running = ticket
        else:
            if self._waiting:
                self._waiting.withdraw('a newer request took its place')
            self._waiting = ticket
            await ticket.called
        try:
            ticket.check()
            yield
        finally:
            if self._waiting is ticket:
                self._waiting = None
            elif self._running is ticket:
                self._running, self._waiting = self._waiting, None
                if self._running:
                    self._running.call()
