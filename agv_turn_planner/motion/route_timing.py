"""A route's runs, and its motion from moment to moment."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..common.geometry import ZERO_LENGTH
from . import timeline
from .route_parts import Run, Segment, Waypoint, stop_to_stop
from .runs import Ramps, Stretch, speeds_between, stretches
from .shapes import Line
from .timeline import Phase


@dataclass(frozen=True)
class RouteTiming:
    """A timed route, and what else of its vehicle shapes the motion."""

    waypoints: Sequence[Waypoint]
    segments: Sequence[Segment]
    ramps: Ramps | None
    pivot_ramps: Ramps | None
    pivot_overhead: float
    ramp_time: float  # shown as a wait of half of it at each end of a run or a pivot
    waits: Mapping[int, float]  # s by waypoint, which its `turn_time` no longer includes

    def runs(self) -> list[Run]:
        """Return the drives between stops."""
        runs, end = [], len(self.waypoints) - 1
        for first, last in stop_to_stop(self.waypoints, self.segments, self.waits):
            points, segments = self.waypoints[first : last + 1], self.segments[first + 1 : last + 1]
            time = sum(point.drive_time for point in points[bool(first) :])
            time += sum(
                p.turn_time for p in points[: None if last == end else -1] if not p.is_pivot
            )
            parts = [part for segment in segments for part in self._stretches(segment)]
            top_speed = max((max(part[1:]) for part in parts), default=0.0)
            backward = any(segment.backward for segment in segments if segment.length)
            runs.append(
                Run(first, last, sum(p.length for p in segments), time, top_speed, backward)
            )
        return [run for run in runs if run.length or run.time]

    def _stretches(self, segment: Segment) -> list[Stretch]:
        speeds = segment.entry_speed, segment.exit_speed
        return stretches(segment.length, segment.speed_limit, *speeds, self.ramps)

    def phases(self) -> list[Phase]:
        """Return the whole motion, in order."""
        phases = self._shedding_speed()
        for first, last in stop_to_stop(self.waypoints, self.segments, self.waits):
            # The AGV does not stand still for a bend, so its time slows the whole run a little.
            is_rolling = first == 0 and self.segments[0].exit_speed and self.ramps
            is_rolling = is_rolling and first not in self.waits
            phases += self._wait(first)
            bends_from = first if is_rolling and not self.waypoints[0].is_pivot else first + 1
            drives = [phase for n in range(first + 1, last + 1) for phase in self._drive(n)]
            driving = sum(phase.duration for phase in drives)
            bends_from = bends_from if driving else last
            phases += [p for n in range(first, bends_from) for p in self._turn(self.waypoints[n])]
            bending = sum(point.turn_time for point in self.waypoints[bends_from:last])
            phases += [_slowed(phase, 1 + bending / driving) for phase in drives if driving]
        phases += self._turn(self.waypoints[-1])
        return [phase for phase in phases if phase.duration > 1e-9]

    def _shedding_speed(self) -> list[Phase]:
        start, segment = self.waypoints[0], self.segments[0]
        sign = -1 if segment.backward else 1
        speeds = sign * segment.entry_speed, sign * segment.exit_speed
        return [Phase(start.drive_time, _pose_before(start), None, 0.0, 0.0, 0.0, speeds=speeds)]

    def _wait(self, index: int) -> list[Phase]:
        return [timeline.wait(_pose_before(self.waypoints[index]), self.waits.get(index, 0.0))]

    def _turn(self, point: Waypoint) -> list[Phase]:
        pose = _pose_before(point)
        if not point.is_pivot:
            return timeline.turn_phases(pose, point.turn, point.turn_time)
        time = point.turn_time - self.pivot_overhead - self.ramp_time
        return [
            timeline.wait(pose, self.pivot_overhead + self.ramp_time / 2),
            *timeline.turn_phases(pose, point.turn, time, self.pivot_ramps),
            timeline.wait((point.x, point.y, point.heading), self.ramp_time / 2),
        ]

    def _drive(self, index: int) -> Iterator[Phase]:
        begin, end = self.waypoints[index - 1 : index + 1]
        segment, pose = self.segments[index], (begin.x, begin.y, begin.heading)
        if segment.length < ZERO_LENGTH:
            yield timeline.wait(pose, end.drive_time)
            return
        shape = segment.curve or Line((begin.x, begin.y), (end.x, end.y))
        limit = -segment.speed_limit if segment.backward else segment.speed_limit
        before, after = (0.0 if speed else self.ramp_time / 2 for speed in segment[6:])
        offset, moving = segment.offset, end.drive_time - before - after
        slowing = moving / (moving - segment.delay)
        yield timeline.wait(pose, before)
        for part in self._stretches(segment):
            yield _slowed(Phase(part.time, pose, shape, offset, *part[1:], limit), slowing)
            offset += part.length
        yield timeline.wait(_pose_before(end), after)


def with_inertia(
    waypoints: Sequence[Waypoint],
    segments: Sequence[Segment],
    caps: Sequence[float],
    start_speed: float,
    ramps: Ramps,
    ramp_time: float,
    stands: Container[int] = (),
) -> tuple[list[Waypoint], list[Segment]]:
    """Return a route's waypoints and segments with the times and speeds of its runs.

    `caps` has the highest speed at each waypoint, and `stands` those at which the AGV waits.
    """
    waypoints, segments = list(waypoints), list(segments)
    first_drive = next((segment for segment in segments if segment.length), segments[0])
    keeps_going = not waypoints[0].is_pivot and first_drive.backward == (start_speed < 0)
    speed, kept = abs(start_speed) * (keeps_going and 0 not in stands), 0.0
    for first, last in stop_to_stop(waypoints, segments, stands):
        run = segments[first + 1 : last + 1]
        lanes = [
            (each.length, each.speed_limit if each.length else math.inf, cap)
            for each, cap in zip(run, caps[first + 1 : last + 1], strict=True)
        ]
        speeds = speeds_between(lanes, speed, ramps)
        for n, (segment, ends) in enumerate(zip(run, pairwise(speeds), strict=True), first + 1):
            if ends != segment[6:]:
                segments[n] = segment._replace(entry_speed=ends[0], exit_speed=ends[1])
                parts = stretches(segment.length, segment.speed_limit, *ends, ramps)
                time = sum(part.time for part in parts) + segment.delay
                time += ramp_time / 2 * ends.count(0.0) if parts else 0.0
                waypoints[n] = waypoints[n]._replace(drive_time=time)
        speed, kept = 0.0, kept if first else speeds[0]
    segments[0] = segments[0]._replace(
        backward=start_speed < 0, entry_speed=abs(start_speed), exit_speed=kept
    )
    shedding = (abs(start_speed) - kept) / ramps.down + ramp_time / 2 * bool(
        start_speed and not kept
    )
    waypoints[0] = waypoints[0]._replace(drive_time=shedding)
    return waypoints, segments


def _pose_before(point: Waypoint) -> tuple[float, float, float]:
    return point.x, point.y, point.heading - point.turn


def _slowed(phase: Phase, factor: float) -> Phase:
    if factor == 1:
        return phase
    first, last = phase.entry_rate / factor, phase.exit_rate / factor
    return phase._replace(duration=phase.duration * factor, entry_rate=first, exit_rate=last)
