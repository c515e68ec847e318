"""Keeps the AGV out of each hold on its route until that is released, and says what to ask for."""

import math

import numpy as np

from ..common.geometry import Point, format_point
from ..route import Hold, Route, RouteDrive
from ..vehicle import Vehicle
from .errors import InvalidPathError
from .itinerary import Itinerary

RELEASE_TIME = 2.0  # s that a release lasts
_AT = 0.1  # m within which the AGV counts as at the start or the end of a hold
_PAST = 0.25  # m past its end, after which a hold lies behind
_STANDS = 'ride', 'pause'


class Gate:
    """Outlives goals and followers, since the AGV is still in a corridor or a lift without them.

    `shut` is the first hold ahead that the AGV may not pass, and `level` the one that it is on.
    """

    def __init__(self) -> None:
        self.level: str | None = None
        self.shut: Hold | None = None
        self.waiting_since: float | None = None  # at rest before `shut`
        self.ride: Hold | None = None  # that has begun
        self._route: Route | None = None
        self._marks: tuple[list[float], list[float]] = [], []
        self._ahead: list[Hold] = []
        self._released: dict[str, float] = {}  # when each was last heard
        self._near: set[str] = set()  # that it means to enter soon
        self._let_in: set[str] = set()  # released, and since then too near to stop for
        self._within: dict[str, Point] = {}  # that its body is in, and where its centre last was
        self._paused_at: Point | None = None

    @property
    def requests(self) -> set[str]:
        """The holds to ask for. One that is no longer among them is done with."""
        return {*self._near, *self._let_in, *self._within}

    @property
    def goal_level(self) -> str | None:
        """The level on which the last route ends."""
        return self._route.levels[-1] if self._route else None

    @property
    def waiting_for(self) -> str | None:
        """Why the AGV stands, if that is for a hold."""
        if not self.shut or self.waiting_since is None:
            return None
        if self.shut.point:
            return f'an obstacle at {format_point(self.shut.point)}'
        kind, names = self.shut.kind, ' and '.join(map(repr, self.shut.names))
        if kind == 'ride':
            return f'a ride to {self.shut.level!r}' + f', until {names} is released' * bool(names)
        return f'the hold {names}' if names else "a lane's wait"

    @property
    def may_relocalise(self) -> bool:
        """Whether the AGV waits where its map may change: anywhere but at an obstacle."""
        return self.waiting_since is not None and not (self.shut and self.shut.point)

    def release(self, name: str, now: float) -> None:
        """Hear that a hold is open."""
        self._released = {n: at for n, at in self._released.items() if self._is_open(n, now)}
        self._released[name] = now
        if self.ride and self.ride.names and all(self._is_open(n, now) for n in self.ride.names):
            self._pass(self.ride)

    def withdraw(self) -> None:
        """Give up the holds that the AGV has not entered: it has no goal."""
        self._near, self.waiting_since = set(), None

    def reset(self) -> None:
        """Forget the level and any ride: someone has looked, and the next route will tell."""
        self.level = self.ride = None

    def take(self, route: Route, itinerary: Itinerary) -> None:
        """Take a route, as planned. Raises InvalidPathError if it is for another level."""
        driven = itinerary.route
        marks = [0.0, *np.cumsum([drive.length for drive in driven.drives]).tolist()]
        at_stops = [driven.distances[stop.waypoint] for stop in driven.stops]
        come = _come(itinerary, marks, at_stops)
        ahead, levels = [], [route.levels[0]]
        for hold in route.holds:
            if come <= hold.end + _PAST:
                ahead.append(hold)
            if hold.level and hold.end <= come + _PAST:
                levels = [*(levels if hold in ahead else ()), hold.level]
        if self.level and levels[0] and self.level not in levels:
            raise InvalidPathError(
                f'the route is on level {levels[0]!r}, and the AGV on {self.level!r}; '
                'if it was moved, call ~/reset'
            )
        if self.level in levels[1:] and self.level != levels[0]:  # it was planned before the ride
            last = next(n for n, hold in enumerate(ahead) if hold.level == self.level)
            ahead = [hold for n, hold in enumerate(ahead) if n > last or not hold.level]
        else:
            self._check_exit(ahead, come)
            self.level = levels[0] or self.level
        self._route, self._marks, self._ahead = route, (marks, at_stops), ahead
        rides = [hold for hold in ahead if hold.kind == 'ride' and hold.begin <= come + _PAST]
        self.ride = rides[0] if self.ride and rides and rides[0].level == self.ride.level else None

    def distance(self, itinerary: Itinerary) -> float:
        """Return how far the AGV may drive."""
        return self.shut.begin - _come(itinerary, *self._marks) if self.shut else math.inf

    def blocks(self, itinerary: Itinerary) -> bool:
        """Say whether it has come to a hold that is shut."""
        return self.distance(itinerary) < _AT

    def seconds_ahead(self, itinerary: Itinerary, now: float) -> float:
        """Return what is left of the waits that the plan expects."""
        if not (self._route and self._route.waits):
            return 0.0
        come, marks = _come(itinerary, *self._marks), self._route.distances
        waits = [(marks[wait.waypoint] - come, wait.seconds) for wait in self._route.waits]
        here = sum(
            seconds for ahead, seconds in waits if abs(ahead) < _AT and self.blocks(itinerary)
        )
        waited = 0.0 if self.waiting_since is None else now - self.waiting_since
        return max(here - waited, 0.0) + sum(seconds for ahead, seconds in waits if ahead >= _AT)

    def update(
        self,
        itinerary: Itinerary,
        point: Point,
        speed: float,
        vehicle: Vehicle,
        *,
        notice: float | None,
        is_at_rest: bool,
        now: float,
    ) -> None:
        """Decide what is shut. `notice` is in seconds, or None if the AGV is not to go on."""
        if not (self._ahead or self.requests or self.shut):
            return
        ramps, come = vehicle.ramps, _come(itinerary, *self._marks)
        assert ramps
        braking = ramps.braking_distance(speed, 0.0, vehicle.ramp_time / 2)
        drive = next((step for step in itinerary.steps if isinstance(step, RouteDrive)), None)
        limit = drive.limit_at(itinerary.offset) if drive else 0.0
        to_stop = drive.length - itinerary.offset if drive else 0.0
        reach = max(vehicle.body.radius + vehicle.body.padding, _PAST) + _AT
        asked, let_in = self.requests, self._let_in
        self.shut, self._near, self._let_in = None, set(), set()
        if not self.ride:
            self._within = {
                n: at for n, at in self._within.items() if math.dist(at, point) <= reach
            }

        for hold in list(self._ahead):
            ahead = hold.begin - come
            if self.shut and (self.shut.kind in _STANDS or hold.begin > self.shut.begin):
                break
            if hold.kind == 'ramp':
                if ahead < _AT:
                    self._pass(hold)
            elif hold.kind == 'obstacle':
                self.shut = self.shut or hold
            elif hold.kind in _STANDS:
                if not self.shut:
                    self._stand(hold, ahead, point, is_at_rest and notice is not None, now)
            else:
                [name] = hold.names
                is_open, cannot_stop = self._is_open(name, now), braking > ahead + _AT
                is_let_in = cannot_stop and (is_open or name in let_in)
                if ahead < -_AT:
                    self._within[name] = point
                if come > hold.end + (-_AT if is_let_in and ahead < -_AT else _PAST):
                    self._pass(hold)
                elif is_let_in:
                    self._let_in.add(name)
                elif not is_open:
                    self.shut = self.shut or hold
                # What it has asked for stays asked for, however it slows down on the way.
                pace = vehicle.max_speed if name in asked else max(speed, limit)
                is_due = ahead <= ramps.braking_distance(pace, 0.0, notice or 0.0) + _AT
                if notice is not None and is_due and (name in asked or ahead <= to_stop + _AT):
                    self._near.add(name)

        is_waiting = self.blocks(itinerary) and (is_at_rest or self.waiting_since is not None)
        if not is_waiting or notice is None:
            self.waiting_since = None
        elif self.waiting_since is None:
            self.waiting_since = now

    def _check_exit(self, ahead: list[Hold], come: float) -> None:
        if self.ride and not any(hold.begin <= come + _AT for hold in ahead):
            raise InvalidPathError(
                f'the AGV is in a ride to {self.ride.level!r}, and the path leaves the cabin by no '
                'hold; if the ride is over, call ~/reset'
            )

    def _stand(self, hold: Hold, ahead: float, point: Point, may_begin: bool, now: float) -> None:
        if hold.kind == 'ride' and may_begin and ahead < _AT and not self.ride:
            self.ride, self._within = hold, dict.fromkeys(hold.names, point)
        since = self.waiting_since if ahead < _AT else None
        has_waited = since is not None and now - since >= hold.seconds
        if hold.kind == 'pause':
            # A replan may still have the pause that the AGV has just made.
            behind = math.dist(point, self._paused_at) if self._paused_at else math.inf
            self._paused_at = point if has_waited else self._paused_at if behind < 1 else None
            has_waited = has_waited or abs(behind + ahead) < _PAST / 2
        if has_waited and all(self._is_open(name, now) for name in hold.names):
            self._pass(hold)
        else:
            self.shut = hold

    def _pass(self, hold: Hold) -> None:
        self._ahead = [each for each in self._ahead if each is not hold]
        self.level = hold.level or self.level
        if hold.kind in _STANDS:
            self.ride = self.shut = self.waiting_since = None

    def _is_open(self, name: str, now: float) -> bool:
        return 0 <= now - self._released.get(name, -math.inf) <= RELEASE_TIME


def _come(itinerary: Itinerary, marks: list[float], at_stops: list[float]) -> float:
    """Return the metres along the route. A drive's chords are a little shorter than its curves."""
    driven = marks[-1] - itinerary.distance_to_goal
    return float(np.interp(driven, marks, at_stops)) + min(driven, 0.0)
