"""The oracle's time for a trip, found soon enough for thousands of goals."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
import oracle
from scipy.sparse.csgraph import floyd_warshall

from .paths import yaw_of
from .sites import Site, ends_of

POSITION_TOLERANCE = 0.1  # m; the node's default


def best_time(trip, state, at_most):
    """Return the least travel time. It comes sooner if it is no more than `at_most`."""
    start = trip.start or state.agv
    options = {
        'start_yaw': yaw_of(start.heading),
        'goal_yaw': yaw_of(trip.goal_heading),
        'closed': state.closed,
        'times': dict(state.times),
        'braking_room': POSITION_TOLERANCE,
    }
    site, stops = _without_closed_way_back(state, start.place), [*trip.via, trip.goal]
    search = _BoundedSearch(site, state.vehicle, stops, at_most, **options)
    if (seconds := search.run(start.place, start.speed)) <= at_most:
        return seconds
    places = start.place, trip.goal, trip.via
    return oracle.fastest_time(site, state.vehicle, *places, start_speed=start.speed, **options)


def has_route(trip, state):
    """Inertia has no bearing on that, since a stop is planned even if it comes too soon."""
    vehicle = replace(state.vehicle, max_acceleration=0, max_deceleration=0)
    return best_time(trip, state._replace(vehicle=vehicle), math.inf) < math.inf


class _BoundedSearch(oracle._Search):
    """Drops each state that would be too late even with no turn and no stop from there on."""

    def __init__(self, site, vehicle, stops, at_most, **options):
        super().__init__(site, vehicle, stops, **options)
        self.heading, self.limit = _remembered(self.heading), _remembered(self.limit)
        self.line = site.line
        times, self._losses = _driving_times(site, vehicle), _known_losses(vehicle)
        ends = [list(map(int, ends_of(stop))) for stop in stops]
        to_stop = [times[:, vertices].min(axis=1) for vertices in ends]
        legs = [to_next[vertices[0]] for vertices, to_next in zip(ends, to_stop[1:], strict=False)]
        self._latest = [
            (at_most - sum(legs[stage:]) - to_stop[stage]).tolist() for stage in range(len(stops))
        ]

    def loss(self, run):
        key = run.start_speed, *(lane[:2] for lane in run.lanes)
        if key not in self._losses:
            self._losses[key] = super().loss(run)
        return self._losses[key]

    def push(self, time, state):
        if state is None or time <= self._latest[state[3]][int(state[0])]:
            super().push(time, state)


def _remembered(method):
    """An Edge is slow to hash, so this goes by its id."""
    known = {}

    def call(edge, *others):
        if (key := (edge.id, others)) not in known:
            known[key] = method(edge, *others)
        return known[key]

    return call


@lru_cache(maxsize=16)
def _known_losses(_vehicle):
    return {}


@lru_cache(maxsize=16)
def _driving_times(site, vehicle):
    """Return the seconds from each vertex to each other one, at the lanes' limits."""
    lanes = np.zeros((len(site.by_id),) * 2)
    for edge in site.lanes:
        seconds = site.line(edge).length / site.limit(vehicle, edge, is_backward=False)
        lanes[int(edge.source), int(edge.target)] = seconds
    return np.minimum(floyd_warshall(lanes), 1e9)


def _without_closed_way_back(state, place):
    """Unlike the oracle's, the AGV backs along a closed edge only if the one ahead is closed."""
    site, ways = state.site, ends_of(place)
    ahead, back = ('->'.join(ends) in state.closed for ends in (ways, ways[::-1]))
    if ahead or not back:
        return site
    return Site(site.vertices(), [edge for edge in site.lanes if edge[:2] != ways[::-1]])
