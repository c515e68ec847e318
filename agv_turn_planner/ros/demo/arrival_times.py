"""When each of a trip's plans expects the AGV to arrive, by the `trajectory` topic."""

import math
from itertools import accumulate, pairwise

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
        """Return by how much each replan has put the arrival off beyond the first plan's."""
        # A plan from mid-pivot takes the AGV to be at rest, so only what stays put off counts.
        arrivals = [*accumulate(map(sum, reversed(self._plans)), min)][::-1]
        # One from just before a stop takes it to be there. Making up for that is no delay.
        arrivals = [max(arrival, sum(self._plans[0])) for arrival in arrivals]
        return [later - earlier for earlier, later in pairwise(arrivals)]

    def _hear(self, trajectory: MultiDOFJointTrajectory) -> None:
        made, takes = trajectory.header.stamp, trajectory.points[-1].time_from_start
        self._plans.append((made.sec + made.nanosec * 1e-9, takes.sec + takes.nanosec * 1e-9))
