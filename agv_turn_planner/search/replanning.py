"""Keeps an AGV that asks again and again to the route that it was given."""

from typing import Protocol

from ..motion.momentum import SPEED_NOISE
from ..route import Route
from .astar import Search
from .network import Network
from .route_builder import lanes_of
from .states import NEVER, TIE


class Trip(Protocol):
    """Plans one request. With no route, it returns how many of the via points can be passed."""

    def __call__(
        self, *, can_always_brake: bool = False, before: float = NEVER, earlier: Route | None = None
    ) -> Route | int: ...


def noise_margin(network: Network, speed: float, position_tolerance: float) -> float:
    """Return the seconds by which a noisy pose and speed may flatter another route."""
    assert network.ramps
    by_speed = SPEED_NOISE * abs(speed) / min(network.ramps)
    return TIE + by_speed + position_tolerance / network.vehicle.max_speed


def keeping_to(earlier: Route, search: Search, trip: Trip, margin: float) -> Route | int:
    """Return the best route along an earlier one's lanes, unless another gains over the margin."""
    search.only = lanes_of(search.network, earlier)
    kept = trip()
    search.only = None
    if not isinstance(kept, Route):
        return trip()
    faster = trip(before=kept.travel_time - margin)
    return faster if isinstance(faster, Route) else kept
