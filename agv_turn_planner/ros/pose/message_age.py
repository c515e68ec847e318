"""How old a message is, on a clock that may be simulated, stand still or jump back."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration

CLOCKS_DISAGREE = 60.0  # s; a stamp that is this far from its arrival was not merely delayed
_LONGEST_DELAY = 1.0  # s of real time by which /clock may overtake another topic


class MessageTimes(NamedTuple):
    """When a message was made and when it came, in seconds."""

    stamp: float  # zero if the sender left it out
    arrival: float  # on the node's clock
    real_arrival: float
    jumps: int  # how often the node's clock had jumped back when it was made

    @property
    def made(self) -> float:
        """The stamp, unless it is missing or too far ahead to have merely overtaken /clock."""
        return self.stamp if 0 < self.stamp < self.arrival + _LONGEST_DELAY else self.arrival


class MessageClock:
    """Dates messages by the node's clock. `before_jump` may date those that are still waiting."""

    def __init__(self, clock: Any, before_jump: Callable[[], None] | None = None) -> None:
        self.jumps = 0
        self._clock = clock
        self._jumped_at = -math.inf  # in real time
        self._jump = 0.0  # s back
        backward = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        # rclpy calls back for as long as this handle lives.
        self._handle = clock.create_jump_callback(
            backward, pre_callback=before_jump, post_callback=self._note_jump
        )

    def now(self) -> float:
        """Return the node's time in seconds."""
        now: float = self._clock.now().nanoseconds * 1e-9
        return now

    def date(self, stamp: float, now: float) -> MessageTimes:
        """Return the times of a message with this stamp that has just come."""
        real_now = time.monotonic()
        was_overtaken = real_now - self._jumped_at < _LONGEST_DELAY and stamp - now > self._jump / 2
        return MessageTimes(stamp, now, real_now, self.jumps - was_overtaken)

    def age(self, times: MessageTimes) -> float:
        """Return the age in seconds. A stamp in the future, as AMCL's are, adds no life."""
        return _age(times, self.now())

    def staleness(self, times: MessageTimes, timeout: float, parameter: str) -> str | None:
        """Say why a message is too old to trust, or return None. A timeout of 0 is never."""
        now = self.now()
        if times.jumps != self.jumps or times.arrival > now:  # simulated, or real
            return 'is from before the clock jumped back'
        age = _age(times, now)
        if not timeout or age <= timeout:
            return None
        stale = f'is stale: {age:.1f} s old, and {parameter} is {timeout:g} s'
        if times.stamp and times.arrival - times.stamp > CLOCKS_DISAGREE:
            stale += "; its sender's clock differs from this node's, so check use_sim_time"
        return stale

    def _note_jump(self, jump: Any) -> None:
        self.jumps += 1
        self._jumped_at, self._jump = time.monotonic(), -jump.delta.nanoseconds * 1e-9


def _age(times: MessageTimes, now: float) -> float:
    if not now:  # simulated time has not begun
        return time.monotonic() - times.real_arrival
    return now - min(times.stamp or times.arrival, times.arrival)
