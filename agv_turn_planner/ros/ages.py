"""How old a message is, on a clock that may be simulated, stand still or jump back."""

import time
from typing import Any, NamedTuple

_CLOCKS_DISAGREE = 60.0  # s; a message that is this old on arrival was not merely delayed


class Receipt(NamedTuple):
    """When a message was made and when it came, in seconds."""

    stamp: float  # zero if the sender left it out
    arrival: float  # on the node's clock
    real_arrival: float
    era: int  # how often the node's clock had jumped back


class Ages:
    """Dates messages by the node's clock."""

    def __init__(self, clock: Any) -> None:
        self._clock = clock
        self._last_reading = 0.0
        self._era = 0

    def receipt(self, stamp: Any) -> Receipt:
        """Note that a message with this stamp has just come."""
        now = self._now()
        return Receipt(stamp.sec + stamp.nanosec * 1e-9, now, time.monotonic(), self._era)

    def age(self, receipt: Receipt) -> float:
        """Return the age in seconds. A stamp in the future, as AMCL's are, adds no life."""
        now = self._now()
        if not now:  # simulated time has not begun
            return time.monotonic() - receipt.real_arrival
        return now - min(receipt.stamp or receipt.arrival, receipt.arrival)

    def staleness(self, receipt: Receipt, timeout: float, parameter: str) -> str | None:
        """Say why a message is too old to trust, or return None. A timeout of 0 is never."""
        age = self.age(receipt)
        if receipt.era != self._era:
            return 'is from before the clock jumped back'
        if not timeout or age <= timeout:
            return None
        stale = f'is stale: {age:.1f} s old, and {parameter} is {timeout:g} s'
        if receipt.stamp and receipt.arrival - receipt.stamp > _CLOCKS_DISAGREE:
            stale += "; its sender's clock differs from this node's, so check use_sim_time"
        return stale

    def _now(self) -> float:
        now: float = self._clock.now().nanoseconds * 1e-9
        if now < self._last_reading:
            self._era += 1
        self._last_reading = now
        return now
