"""How a place is given, and how near is near enough when it is matched to the roadmap."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from .common.geometry import Point
from .common.setting_fields import check_ranges, setting
from .errors import InvalidRequestError, SettingError

Place: TypeAlias = str | Point

EXACT = 0.01  # m; a goal this near a vertex or a lane was meant to be on it
ROLLING = 0.05  # m/s; any slower, and the AGV may be standing and turning
ALIGNED = 0.1  # rad; the AGV faces along a lane, and is not turning onto or off it


@dataclass(frozen=True)
class Snapping:
    """How positions are matched to the roadmap."""

    position_tolerance: float = setting(
        0.1, 0.0, 10.0, 'm', 'An AGV this near a vertex, a lane or the goal counts as there'
    )
    max_snap_distance: float = setting(
        2.0, 0.0, 1000.0, 'm', 'Farthest that a start or a goal may be from a lane'
    )
    goal_snap_radius: float = setting(
        0.5, 0.0, 1000.0, 'm', 'A goal off the lanes moves to a vertex this near'
    )
    lane_tolerance: float = setting(
        0.25, 0.0, 10.0, 'm', 'An AGV this near a lane, and heading along it, counts as on it'
    )
    allow_turning_round: bool = False  # in the middle of a two-way lane
    drive_off_closed_edges: bool = True  # False: the AGV never advances along a closed edge
    overshoot_tolerance: float = setting(
        0.5, 0.0, 10.0, 'm', 'An AGV this far past the goal may go back, and past a vertex turn off'
    )
    max_tracking_error: float = setting(
        0.5,
        0.0,
        10.0,
        'm',
        'An AGV this far beside its route, or with no room to turn, steers back',
    )

    def __post_init__(self) -> None:
        check_ranges(self)
        for name in ('allow_turning_round', 'drive_off_closed_edges'):
            if (value := getattr(self, name)) not in (False, True):
                raise SettingError(f'{name} must be True or False, not {value!r}')


def checked_place(place: object, role: str) -> Place:
    """Return the place as an id or a pair of finite floats, or raise InvalidRequestError."""
    if isinstance(place, str):
        return place
    try:
        x, y = map(float, place)  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        raise InvalidRequestError(
            f'the {role} must be a vertex id (text) or an (x, y) pair, not {place!r}'
        ) from None
    if not (math.isfinite(x) and math.isfinite(y)):
        raise InvalidRequestError(f'the {role} must have finite coordinates, not ({x}, {y})')
    return x, y
