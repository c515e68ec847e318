"""What the simulated AGV measured on one trip."""

from dataclasses import dataclass, field


@dataclass
class Report:
    """Times are simulated seconds."""

    driven_time: float = 0.0  # from the first command until the AGV is at rest
    # For each replan, how much later it expects to arrive than the plan before it did.
    replan_delays: list[float] = field(default_factory=list)
    miss: float = 0.0  # m from the goal, at the end
    # Rows of time, x, y, yaw, speed and rate of turn, as the base really moved.
    track: list[list[float]] = field(default_factory=list)
