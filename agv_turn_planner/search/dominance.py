"""Which arrivals the search may drop, because another is sure to end no later."""

from collections import defaultdict

from ..common.geometry import wrap
from ..motion.momentum import beats
from .network import Network
from .states import NEVER, TIE, State


class SoonestArrivals:
    """With no limit on acceleration, only the soonest arrival by each lane counts."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._soonest: dict[int | None, float] = {}
        self._at_vertex: dict[int | None, list[State]] = defaultdict(list)
        vehicle = network.vehicle
        self._rate, ramps = vehicle.pivot_rate, vehicle.pivot_ramps
        # This counts even for a small angle: added to the next turn, it may make a pivot.
        self._overhead = vehicle.pivot_overhead + (
            self._rate * ramps.sluggishness if ramps else 0.0
        )
        if vehicle.curve_tolerance or self._rate < vehicle.max_rotation_speed:
            self._overhead += vehicle.min_pivot_angle / self._rate  # of what was a cheaper bend

    def admit(self, lane: int, arrival: State) -> bool:
        """Note an arrival by a lane, and say whether it is worth going on from."""
        if arrival.time < self._soonest.get(lane, NEVER) - TIE:
            self._soonest[lane] = arrival.time
            self._at_vertex[arrival.vertex].append(arrival)
            return True
        return False

    def is_beaten(self, state: State) -> bool:
        """Say whether a better one has come since, or one that could turn to its heading."""
        assert state.vertex is not None and state.heading is not None
        if state.time > self._soonest[state.lane]:
            return True
        arrivals = self._at_vertex[state.vertex]
        if len(arrivals) == 1 or not self._network.turns_freely[state.vertex]:
            return False
        rate, latest = self._rate, state.time + TIE - self._overhead
        rivals = [other for other in arrivals if other is not state]
        for rival in rivals:
            assert rival.heading is not None
            if rival.time + abs(wrap(state.heading - rival.heading)) / rate <= latest:
                self._at_vertex[state.vertex] = rivals  # or two equals would drop each other
                return True
        return False


class UnbeatenArrivals:
    """With inertia, a later arrival may be better for its speed. Each lane keeps several."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._by_lane: dict[int | None, list[State]] = {}

    def admit(self, lane: int, arrival: State) -> bool:
        """Note an arrival by a lane, and say whether it is worth going on from."""
        if not arrival.time < NEVER:
            return False
        rivals = self._by_lane.get(lane)
        if rivals is None:
            self._by_lane[lane] = [arrival]
            return True
        network = self._network
        for rival in rivals:
            if is_no_worse(network, rival, arrival):
                return False
        rivals[:] = [arrival, *(each for each in rivals if not is_no_worse(network, arrival, each))]
        return True

    def is_beaten(self, state: State) -> bool:
        """Say whether a better one has come since."""
        return id(state) not in map(id, self._by_lane[state.lane])


def arrivals_for(network: Network) -> SoonestArrivals | UnbeatenArrivals:
    """Return an empty record of arrivals, of the kind that the vehicle needs."""
    return UnbeatenArrivals(network) if network.ramps else SoonestArrivals(network)


def is_no_worse(network: Network, one: State, other: State) -> bool:
    """Compare two states that have the same place and heading."""
    if not (one.momentum and other.momentum and network.ramps):
        return one.time <= other.time
    top_speed = network.vehicle.max_speed
    return beats(one.time, one.momentum, other.time, other.momentum, top_speed, network.ramps)
