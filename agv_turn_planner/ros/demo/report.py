"""What the simulated AGV measured on one trip."""

from dataclasses import dataclass, field


@dataclass
class Report:
    """Times are simulated seconds."""

    driven_time: float = 0.0
    # For each replan, how much longer the new path takes than the rest of the one before it.
    replan_delays: list[float] = field(default_factory=list)
    miss: float = 0.0  # m from the goal, at the end
