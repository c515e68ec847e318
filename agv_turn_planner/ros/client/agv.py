"""One AGV, as a fleet manager's program sees it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from rclpy.parameter import Parameter
from std_srvs.srv import Trigger

from ...route import Route
from ..runtime.json_topics import STATUS_TOPIC
from .link import AgvError, Link
from .servers import Destination, Servers
from .trips import AgvTrip

# A vertex or a station by its name, (x, y) or (x, y, yaw) in the roadmap's frame, or a message.
Target: TypeAlias = str | Sequence[float] | PoseStamped


class Agv:
    """Drives through Nav2's navigator where that runs, and else feeds the follower itself.

    Given a `node`, it takes that one's context, namespace and use_sim_time. It spins by itself, so
    any thread or callback may call it. A call raises AgvError with the reason, also when a node
    has not answered in `timeout` seconds. `use_nav2` spares it looking for the navigator.
    """

    def __init__(
        self,
        namespace: str = '',
        node: Node | None = None,
        *,
        timeout: float = 10.0,
        use_nav2: bool | None = None,
        use_sim_time: bool = False,
    ) -> None:
        self.trip: AgvTrip | None = None  # the latest
        self._link = Link(namespace, node, timeout, use_sim_time)
        self._servers = Servers(self._link, use_nav2)
        self._link.start()

    def __enter__(self) -> 'Agv':
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Cancel a trip that is under way, and leave the ROS graph."""
        self.cancel()
        if self.trip:
            with suppress(AgvError, TimeoutError):
                self.trip.wait(self._link.timeout)
        self._link.close()

    @property
    def status(self) -> dict[str, Any]:
        """The follower's latest `agv_status`."""
        return dict(self._link.expect(lambda: self._servers.status, STATUS_TOPIC))

    @property
    def places(self) -> dict[str, list[dict[str, Any]]]:
        """The entries of the planner's `places`, by name. A station may have several."""
        return self._servers.places()[1]

    def route_to(self, place: Target) -> Route:
        """Return the fastest route from the AGV to a place, and drive nothing."""
        return self._nearest(self._servers.meanings_of(place))[0]

    def eta(self, place: Target) -> float:
        """Return the seconds that the AGV would take to a place."""
        return self.route_to(place).travel_time

    def go_to(self, place: Target) -> AgvTrip:
        """Set off by the fastest route, in place of any trip that is under way."""
        choices = self._servers.meanings_of(place)
        return self._begin(self._nearest(choices)[1] if choices[1:] else choices[0])

    def drive_along(self, vertices: Iterable[Target]) -> AgvTrip:
        """Set off along exactly these vertices. Call it again with a longer list to carry on."""
        names = [] if isinstance(vertices, str) else list(vertices)
        if not names:
            raise AgvError(f'drive_along needs a list of vertices, not {vertices!r}')
        choices = list(map(self._servers.meanings_of, names))
        if several := [name for name, its in zip(names, choices, strict=True) if its[1:]]:
            raise AgvError(f'the station {several[0]!r} has several vertices; name one of them')
        if len(levels := {each.level for [each] in choices} - {None}) > 1:
            raise AgvError('drive_along keeps to one level; change levels with go_to')
        poses = [each.poses[0] for [each] in choices]
        return self._begin(Destination(poses, next(iter(levels), None), exact=True))

    def cancel(self) -> None:
        """Cancel this client's trip. It ends when the AGV is at rest."""
        if self.trip:
            self.trip.cancel()

    def pause(self) -> None:
        """Have the AGV brake along its route, and stand until `resume`."""
        self._link.call(Trigger, STATUS_TOPIC, 'pause')

    def resume(self) -> None:
        """Let the AGV go on."""
        self._link.call(Trigger, STATUS_TOPIC, 'resume')

    def close_lanes(self, lanes: Iterable[str]) -> None:
        """Close edges, each named 'A->B' or by its id, besides those that are closed."""
        self._set_closed(dict.fromkeys([*self._closed(), *_listed(lanes)]))

    def open_lanes(self, lanes: Iterable[str]) -> None:
        """Open edges again, by the names that closed them."""
        opened = _listed(lanes)
        self._set_closed(name for name in self._closed() if name not in opened)

    def _begin(self, to: Destination) -> AgvTrip:
        self.trip = AgvTrip(self._servers, to, self.trip)
        return self.trip

    def _nearest(self, choices: list[Destination]) -> tuple[Route, Destination]:
        found, errors = [], []
        for choice in choices:
            try:
                found.append((self._servers.route(choice), choice))
            except AgvError as error:
                errors.append(error)
        if not found:
            raise errors[0]
        return min(found, key=lambda each: each[0].travel_time)

    def _closed(self) -> list[str]:
        return list(self._servers.parameter('closed_edges').string_array_value)

    def _set_closed(self, lanes: Iterable[str]) -> None:
        kind = Parameter.Type.STRING_ARRAY
        self._servers.set_parameter(Parameter('closed_edges', kind, list(lanes)))


def _listed(lanes: Iterable[str]) -> list[str]:
    return [lanes] if isinstance(lanes, str) else list(lanes)
