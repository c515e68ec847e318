"""When each of a trip's plans expects the AGV to arrive, by the `trajectory` topic."""

import math
from itertools import accumulate, pairwise
from statistics import median

from rclpy.node import Node
from trajectory_msgs.msg import MultiDOFJointTrajectory


class ArrivalTimes:
    """Listens to the planner."""

    def __init__(self, node: Node) -> None:
        self._plans: list[tuple[float, float]] = []  # when it was made, and its travel time
        node.create_subscription(MultiDOFJointTrajectory, 'trajectory', self._hear, 10)

    def clear(self) -> None:
        """Begin a new trip."""
        self._plans.clear()

    def first_travel_time(self) -> float:
        """Return the trip's first prediction, or infinity if none has come."""
        return self._plans[0][1] if self._plans else math.inf

    def delays(self) -> list[float]:
        """Return by how much each replan has put off the arrival."""
        return lasting_delays([made + takes for made, takes in self._plans])

    def _hear(self, trajectory: MultiDOFJointTrajectory) -> None:
        made, takes = trajectory.header.stamp, trajectory.points[-1].time_from_start
        self._plans.append((made.sec + made.nanosec * 1e-9, takes.sec + takes.nanosec * 1e-9))


def lasting_delays(arrivals: list[float]) -> list[float]:
    """Return by how much each time of arrival after the first is later for good.

    One plan just before a stop is early, as it takes the AGV to be there. Those in mid-pivot are
    late, as they take it to be at rest.
    """
    padded = arrivals[:1] + arrivals + arrivals[-1:]
    steady = [median(padded[index : index + 3]) for index in range(len(arrivals))]
    lasting = [*accumulate(reversed(steady), min)][::-1]
    return [later - earlier for earlier, later in pairwise(lasting)]
