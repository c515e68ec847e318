"""The attendant executable: it works imaginary doors and lifts, and grants corridors.

Copy it for your own site, and put the commands to your doors and lifts where it counts seconds.
A hold called LIFT@LEVEL is a lift, one in `corridors` is a corridor, and any other is a door.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import rclpy
from rclpy.node import Node
from std_msgs.msg import String

_PERIOD = 0.2  # s
_SILENCE = 1.5  # s without a request, after which an AGV is no longer answered


@dataclass
class Claim:
    """An AGV's wish to pass a door, a lift or a corridor."""

    hold: str
    heard: float
    open_from: float = math.inf
    is_done: bool = False


class Attendant(Node):
    """Serves the AGVs whose namespaces are in `agvs`, each in the order of asking."""

    def __init__(self, **options: Any) -> None:
        super().__init__('attendant', **options)
        self._corridors = self.declare_parameter('corridors', ['corridor']).value
        self._door_time = self.declare_parameter('door_opens_in', 8.0).value
        self._lift_time = self.declare_parameter('lift_comes_in', 10.0).value
        self._claims: dict[tuple[str, str], Claim] = {}  # by the thing and the AGV
        self._releases = {}
        for agv in self.declare_parameter('agvs', ['']).value:
            prefix = agv and f'{agv}/'
            self._releases[agv] = self.create_publisher(String, f'{prefix}hold_release', 100)
            self.create_subscription(String, f'{prefix}hold_request', partial(self._ask, agv), 100)
            self.create_subscription(String, f'{prefix}hold_done', partial(self._end, agv), 100)
        self.create_timer(_PERIOD, self._answer)

    def _ask(self, agv: str, message: String) -> None:
        key, now = (message.data.partition('@')[0], agv), self._now()
        if key not in self._claims or self._claims[key].hold != message.data:
            self._claims[key] = Claim(message.data, now)  # for a ride, it keeps its turn
        self._claims[key].heard, self._claims[key].is_done = now, False

    def _end(self, agv: str, message: String) -> None:
        claim = self._claims.get((message.data.partition('@')[0], agv))
        if claim and claim.hold == message.data:
            claim.is_done = True

    def _answer(self) -> None:
        now, taken = self._now(), set()
        for (thing, agv), claim in list(self._claims.items()):
            is_silent, is_lift = now - claim.heard > _SILENCE, thing != claim.hold
            is_door = not (is_lift or thing in self._corridors)
            # Silence alone frees nothing that was granted: the AGV may have died in there.
            if is_silent and (claim.is_done or is_door or thing in taken):
                del self._claims[thing, agv]
            elif is_door or thing not in taken:
                taken.add(thing)
                if claim.open_from == math.inf:  # here a real door is opened, or a lift is called
                    claim.open_from = now + is_door * self._door_time + is_lift * self._lift_time
                if now >= claim.open_from and not (is_silent or claim.is_done):
                    self._releases[agv].publish(String(data=claim.hold))

    def _now(self) -> float:
        return float(self.get_clock().now().nanoseconds) * 1e-9


def main() -> None:
    """Run the node until SIGINT or SIGTERM."""
    rclpy.init()
    try:
        with suppress(KeyboardInterrupt):
            rclpy.spin(Attendant())
    except Exception:
        if rclpy.ok():  # a signal ends the spin with one error or another
            raise
    rclpy.try_shutdown()


if __name__ == '__main__':
    main()
