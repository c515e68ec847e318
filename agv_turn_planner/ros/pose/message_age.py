"""How old a message is, on a clock that may be simulated, stand still or jump back."""

import math
import time
from typing import Any, NamedTuple

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration

_CLOCKS_DISAGREE = 60.0  # s; a message that is this old on arrival was not merely delayed
_LONGEST_DELAY = 1.0  # s of real time by which /clock may overtake another topic


class Receipt(NamedTuple):
    """When a message was made and when it came, in seconds."""

    stamp: float  # zero if the sender left it out
    arrival: float  # on the node's clock
    real_arrival: float
    era: int  # how often the node's clock had jumped back when it was made


class Ages:
    """Dates messages by the node's clock."""

    def __init__(self, clock: Any) -> None:
        self._clock = clock
        self._era = 0
        self._jumped_at = -math.inf  # in real time
        self._jump = 0.0  # s back
        backward = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        # rclpy calls back for as long as this handle lives.
        self._jumps = clock.create_jump_callback(backward, post_callback=self._begin_era)

    def receipt(self, stamp: Any) -> Receipt:
        """Note that a message with this stamp has just come."""
        made, now, real_now = stamp.sec + stamp.nanosec * 1e-9, self._now(), time.monotonic()
        was_overtaken = real_now - self._jumped_at < _LONGEST_DELAY and made - now > self._jump / 2
        return Receipt(made, now, real_now, self._era - was_overtaken)

    def age(self, receipt: Receipt) -> float:
        """Return the age in seconds. A stamp in the future, as AMCL's are, adds no life."""
        now = self._now()
        if not now:  # simulated time has not begun
            return time.monotonic() - receipt.real_arrival
        return now - min(receipt.stamp or receipt.arrival, receipt.arrival)

    def staleness(self, receipt: Receipt, timeout: float, parameter: str) -> str | None:
        """Say why a message is too old to trust, or return None. A timeout of 0 is never."""
        age = self.age(receipt)
        if receipt.era != self._era or receipt.arrival > self._now():  # simulated, or real
            return 'is from before the clock jumped back'
        if not timeout or age <= timeout:
            return None
        stale = f'is stale: {age:.1f} s old, and {parameter} is {timeout:g} s'
        if receipt.stamp and receipt.arrival - receipt.stamp > _CLOCKS_DISAGREE:
            stale += "; its sender's clock differs from this node's, so check use_sim_time"
        return stale

    def _now(self) -> float:
        now: float = self._clock.now().nanoseconds * 1e-9
        return now

    def _begin_era(self, jump: Any) -> None:
        self._era += 1
        self._jumped_at, self._jump = time.monotonic(), -jump.delta.nanoseconds * 1e-9
