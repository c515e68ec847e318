"""The ways in which one vehicle may drive a roadmap's edges.

A *lane* is an edge, driven forward or backward. Lane n is edge n, and an edge that may be driven
either way round has a second lane past those. A *link* is one with no length: it keeps the heading.
"""

import numpy as np
import numpy.typing as npt

from ..common.geometry import ZERO_ANGLE, Floats, Ints, wrap
from ..motion.runs import least_losses
from ..roadmap import Drive, Roadmap
from ..vehicle import Vehicle


class LaneTable:
    """One array for each property of the lanes. A heading is where the AGV's front points."""

    def __init__(self, roadmap: Roadmap, vehicle: Vehicle, load: str | None = None) -> None:
        can_reverse = vehicle.max_reverse_speed > 0
        doubled = np.flatnonzero((roadmap.drives == Drive.EITHER) & (roadmap.lengths > 0))
        doubled = doubled if can_reverse else doubled[:0]
        self.second_lanes = {edge: n for n, edge in enumerate(doubled.tolist(), roadmap.edge_count)}
        self.edges: Ints = np.concatenate([np.arange(roadmap.edge_count), doubled])
        self.count, self.vertex_count = len(self.edges), roadmap.vertex_count
        self.backward: npt.NDArray[np.bool_] = np.concatenate(
            [roadmap.drives == Drive.BACKWARD, np.ones(len(doubled), bool)]
        )
        barred = [n for n, e in roadmap.restricted.items() if not e.takes(load, vehicle.height)]
        self.barred = frozenset(self.lanes_of(barred))  # by the load or the height
        self.undrivable = self.barred.union(
            [] if can_reverse else np.flatnonzero(self.backward).tolist()
        )
        self.has_reversing = can_reverse and bool(self.backward.any())

        each = self.edges if len(doubled) else slice(None)  # a slice shares the roadmap's memory
        self.sources: Ints = roadmap.sources[each]
        self.targets: Ints = roadmap.targets[each]
        self.lengths: Floats = roadmap.lengths[each]
        self.start_pivots: Ints = roadmap.start_pivots[each]
        self.pivots = vehicle.pivot_rules(roadmap)
        self.arrival_pivots: Ints = roadmap.end_pivots[each] & self.pivots[self.targets]
        self.headings = self._facing(roadmap.headings[each])
        self.end_headings = self._facing(roadmap.end_headings[each])

        self.limits: Floats = vehicle.speed_limits(roadmap)[each]
        if can_reverse:
            reversing = np.minimum(self.limits, vehicle.max_reverse_speed)
            self.limits = np.where(self.backward, reversing, self.limits)
        with np.errstate(over='ignore'):  # a speed next to zero takes for ever
            self.times: Floats = np.maximum(self.lengths / self.limits, roadmap.travel_times[each])
        # What a lane loses to a stop before it, and to one after it.
        self.start_losses = self.end_losses = np.broadcast_to(0.0, self.count)
        if ramps := vehicle.ramps:
            losses = least_losses(self.lengths, self.limits, ramps)
            easing = vehicle.ramp_time / 2 * (self.lengths > 0)
            self.start_losses, self.end_losses = (each + easing for each in losses)

    def has_bends_under(self, angle: float) -> bool:
        """Say whether any two lanes' headings differ, and by less than this."""
        headings = np.sort(self.headings[self.lengths > 0])
        gaps = np.diff(headings, append=headings[:1] + 2 * np.pi)
        return bool(((gaps > ZERO_ANGLE) & (gaps < angle)).any())

    def lanes_of(self, edges: list[int]) -> list[int]:
        """Return all the lanes of these edges."""
        return edges + [self.second_lanes[edge] for edge in edges if edge in self.second_lanes]

    def _facing(self, travel: Floats) -> Floats:
        if not self.backward.any():
            return travel
        headings: Floats = np.where(self.backward, wrap(travel + np.pi), travel)
        return headings
