"""May the AGV turn on the spot here, from this heading to that, and which way round?"""

import math
from dataclasses import dataclass

from ..common.geometry import ZERO_ANGLE, wrap

STEERABLE = math.radians(20)  # the most that an AGV mends by steering as it drives off


@dataclass(frozen=True)
class Room:
    """The room to turn at one place. Rooms that meet there combine with &.

    Ask it by its methods, which are told the headings. An angle is counter-clockwise if positive.

    >>> round(Room(ccw=False).turn(0.0, math.pi / 2) / math.pi, 2), NO_ROOM.turn(0.0, 1.0)
    (-1.5, None)
    """

    cw: bool = True
    ccw: bool = True
    barred: tuple[tuple[float, float], ...] = ()  # headings that touch a wall: first, and width

    @staticmethod
    def of(rule: int) -> 'Room':
        """Return the room that a roadmap's Pivot rule leaves."""
        return _BY_RULE[rule]

    def __and__(self, other: 'Room') -> 'Room':
        if other is FREE or other is self:
            return self
        ruled = _BY_RULE[(self.cw and other.cw) + 2 * (self.ccw and other.ccw)]
        barred = self.barred + other.barred
        return Room(ruled.cw, ruled.ccw, tuple(dict.fromkeys(barred))) if barred else ruled

    def between(self, other: 'Room') -> 'Room':
        """Return the room that these rules leave between the walls of another."""
        return (
            Room(self.cw, self.ccw, other.barred)
            if other.barred
            else _BY_RULE[self.cw + 2 * self.ccw]
        )

    @property
    def is_free(self) -> bool:
        """Whether it allows every turn."""
        return self.cw and self.ccw and not self.barred

    def allows(self, heading: float, angle: float) -> bool:
        """Say whether the AGV may turn from this heading by this angle."""
        is_ruled_in = self.ccw if angle > 0 else self.cw
        return (is_ruled_in and self.clears(heading, angle)) or abs(angle) <= ZERO_ANGLE

    def clears(self, heading: float, angle: float) -> bool:
        """Say whether the body touches no wall in that turn, whatever the rules say of it."""
        low, size = heading + min(angle, 0.0), abs(angle)
        return size <= ZERO_ANGLE or not any(
            (first - low) % math.tau < size or (low - first) % math.tau < width
            for first, width in self.barred
        )

    def turn(self, heading: float, new_heading: float) -> float | None:
        """Return the angle of the shortest turn that it allows, or None if there is none."""
        angle = wrap(new_heading - heading)
        if self.allows(heading, angle):
            return angle
        angle -= math.copysign(math.tau, angle)
        return angle if self.allows(heading, angle) else None

    def turn_to_drive_off(self, heading: float, new_heading: float) -> float | None:
        """Return `turn`, or 0 where the AGV may not turn the short way and steering will do."""
        angle = wrap(new_heading - heading)
        if abs(angle) <= STEERABLE and not self.allows(heading, angle):
            return 0.0
        return self.turn(heading, new_heading)


_BY_RULE = tuple(Room(bool(rule & 1), bool(rule & 2)) for rule in range(4))
NO_ROOM, FREE = _BY_RULE[0], _BY_RULE[3]
