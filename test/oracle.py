"""A plain Dijkstra that shares no code with the planner. It reads only a roadmap's records.

With a limit on acceleration, a state holds its whole run so far. So every run between two stops
is tried, and is timed when it ends.
"""

import heapq
import itertools
import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from oracle_lanes import accelerations, line_of, run_time

CW, CCW, ANY = 1, 2, 3
FORWARD, BACKWARD = 1, 2
RULE_RADIUS = 0.5  # m; the default goal_snap_radius
STEERING = math.radians(20)


def is_pivot(vehicle, heading, new_heading):
    if heading is None or new_heading is None:
        return False
    smallest = abs(math.remainder(new_heading - heading, 2 * math.pi))
    return smallest > 1e-9 and smallest >= vehicle.min_pivot_angle - 1e-9


def turn_time(vehicle, heading, new_heading, rule):
    """Try both ways round, and return the least time that the rule allows."""
    if heading is None or new_heading is None:
        return 0.0
    left = (new_heading - heading) % (2 * math.pi)
    right = 2 * math.pi - left
    if not is_pivot(vehicle, heading, new_heading):
        return 0.0 if vehicle.curve_tolerance else min(left, right) / vehicle.max_rotation_speed
    angles = [angle for angle, way in ((left, CCW), (right, CW)) if int(rule) & way]
    if not angles:
        return math.inf
    top = vehicle.max_rotation_speed
    up = down = vehicle.max_rotation_acceleration or 1e30
    if arm := vehicle.wheel_separation / 2:  # each wheel rolls along a circle of this radius
        top = min(top, vehicle.max_speed / arm)
        up, down = (min(up, each / arm) for each in accelerations(vehicle))
    peak = min(top, math.sqrt(2 * min(angles) / (1 / up + 1 / down)))
    cruising = (min(angles) - peak**2 / (2 * up) - peak**2 / (2 * down)) / peak
    return peak / up + cruising + peak / down + vehicle.ramp_time + vehicle.pivot_overhead


def speed_on_a_curve(vehicle, radius):
    if radius == math.inf:
        return math.inf
    outer_wheel = radius + vehicle.wheel_separation / 2
    return min(
        vehicle.max_rotation_speed * radius,
        vehicle.max_speed * radius / outer_wheel,
        math.sqrt((vehicle.max_lateral_acceleration or math.inf) * radius),
    )


def speed_at_a_joint(vehicle, lines):
    """Return the cap between the last two Lines of a run."""
    bends = [
        math.remainder(b.directions[0] - a.directions[-1], 2 * math.pi) * 2 / (a.length + b.length)
        for a, b in itertools.pairwise(lines[-3:])
    ]
    before, after = lines[-2:]
    speed = speed_on_a_curve(vehicle, 1 / abs(bends[-1]) if abs(bends[-1]) > 1e-9 else math.inf)
    jump = abs(after.curvature(0) - before.curvature(1))
    if before.radius == after.radius == math.inf:  # a curve drawn as straight lanes
        jump = abs(bends[-1] - bends[0])
    if jump > 1e-9 and (spin_up := vehicle.max_rotation_acceleration):
        # At 1 m/s the rate of turn takes jump / spin_up metres to change, which shifts the AGV by:
        shift = jump * (jump / spin_up) ** 2 / 24
        speed = min(speed, (vehicle.curve_tolerance / shift) ** 0.25)
    return speed


def may_pass(edge, load, height):
    names = {load} if load == 'empty' else {load, 'loaded'}
    return edge.max_height >= height and not (load and edge.loads and names.isdisjoint(edge.loads))


def turns_within(vehicle, clearance):
    corners = [math.hypot(*corner) for corner in vehicle.footprint]
    radius = max(corners, default=vehicle.robot_radius)
    return 0 < radius <= clearance - vehicle.footprint_padding


class Run(NamedTuple):
    """Since the last stop: the lanes as (length, limit, what makes it that lane), and the gear.

    A cap on the speed between two lanes is one of no length.
    """

    lanes: tuple = ()
    gear: int = FORWARD
    start_speed: float = 0.0
    holds: tuple = ()  # of the edge before


def fastest_time(roadmap, vehicle, start, goal, via=(), *, start_speed=0.0, **options):
    """Return the least travel time, or infinity.

    A place is a vertex id, a station, or (source, target, share): a point that far along every
    edge between those vertices. A start there is on the edges that the AGV can drive as it faces;
    any other such place is on the edges back too. `closed` and `times` name edges as 'A->B'.
    """
    ideal = replace(vehicle, max_acceleration=0, max_deceleration=0, ramp_time=0)
    time = _Search(roadmap, ideal, [*via, goal], **options).run(start)
    if ideal == vehicle or time == math.inf:
        return time
    time = _Search(roadmap, vehicle, [*via, goal], **options).run(start, start_speed)
    if time == math.inf:  # a stop that it cannot brake for is planned if there is no other way
        search = _Search(roadmap, vehicle, [*via, goal], must_brake=False, **options)
        time = search.run(start, start_speed)
    return time


class _Search:
    def __init__(
        self, roadmap, vehicle, stops, *, start_yaw=None, goal_yaw=None, closed=(), times=None,
        must_brake=True, braking_room=1e-6, open_holds=(), waits=None, load=None,
    ):  # fmt: skip
        self.vertices = {vertex.id: vertex for vertex in roadmap.vertices()}
        self.stations, self.vehicle, self.stops = roadmap.stations, vehicle, stops
        self.start_yaw, self.goal_yaw = start_yaw, goal_yaw
        self.closed, self.times, self.must_brake = closed, times or {}, must_brake
        self.braking_room = braking_room  # m by which a moving start may overrun a stop
        self.has_inertia = bool(
            vehicle.max_acceleration or vehicle.max_deceleration or vehicle.ramp_time
        )
        self.open_holds, self.waits = open_holds, waits or {}
        for name, vertex in self.vertices.items():
            if vertex.clearance is not None and not turns_within(vehicle, vertex.clearance):
                self.vertices[name] = vertex._replace(pivot=0)
        self.leaving = defaultdict(list)
        for edge in (edge for edge in roadmap.edges() if may_pass(edge, load, vehicle.height)):
            for gear in (FORWARD, BACKWARD) if vehicle.max_reverse_speed else (FORWARD,):
                if int(edge.drive) & gear:
                    self.leaving[edge.source].append((edge, gear))
        self.queue, self.order = [], itertools.count()

    def run(self, start, speed=0.0):
        gear = BACKWARD if speed < 0 else FORWARD
        if isinstance(start, str):
            top_speed = (speed < 0 and self.vehicle.max_reverse_speed) or self.vehicle.max_speed
            assert abs(speed) <= top_speed
            for name in self.names(start):
                self.push(0.0, (name, self.start_yaw, ANY, 0, Run((), gear, abs(speed))))
        else:
            self.start_in_mid_lane(start, Run((), gear, abs(speed)))
        done = set()
        while self.queue:
            time, _, state = heapq.heappop(self.queue)
            if state is None:
                return time
            if state not in done:
                done.add(state)
                self.expand(time, *state)
        return math.inf

    def start_in_mid_lane(self, start, run):
        stage = 0
        while stage < len(self.stops) - 1 and self.is_same(start, self.stops[stage]):
            stage += 1
        for edge, gear, share in self.lanes_at(start):
            off = math.remainder(self.heading(edge, gear, share) - self.start_yaw, 2 * math.pi)
            if abs(off) < math.pi / 2:
                rule = ANY if abs(off) < STEERING else self.rule_on(edge, share)
                self.drive(0.0, edge, gear, share, stage, self.start_yaw, rule, run)
                if stage == len(self.stops) - 1 and self.is_same(start, self.stops[stage]):
                    self.finish_in_mid_lane(0.0, edge, share, self.start_yaw, run)

    def expand(self, time, name, heading, arrival_rule, stage, run):
        vertex = self.vertices[name]
        rule = arrival_rule & int(vertex.pivot)
        if name in self.names(self.stops[stage]):
            if stage < len(self.stops) - 1:
                self.push(time, (name, heading, arrival_rule, stage + 1, run))
            else:
                yaw = vertex.yaw if self.goal_yaw is None else self.goal_yaw
                self.push(time + self.loss(run) + turn_time(self.vehicle, heading, yaw, rule), None)
        for edge, gear in self.leaving[name]:
            if self.is_open(edge):
                self.drive(time, edge, gear, 0.0, stage, heading, rule & int(edge.start_pivot), run)

    def drive(self, time, edge, gear, begin, stage, heading, rule, run):
        line, limit = self.line(edge), self.limit(edge, gear)
        slowed = self.times.get(f'{edge.source}->{edge.target}', 0)
        duration = max(line.length / limit, edge.travel_time, slowed)
        if not begin and (wait := self.wait(edge, run)) is not None:
            time, run = time + self.loss(run) + wait, Run((), gear)
        if not line.length:
            run = run._replace(holds=edge.hold)
            self.push(time + duration, (edge.target, heading, int(edge.end_pivot), stage, run))
            return
        onward = self.heading(edge, gear, begin)
        time += turn_time(self.turner(edge) if begin else self.vehicle, heading, onward, rule)
        if gear != run.gear or is_pivot(self.vehicle, heading, onward):
            time, run = time + self.loss(run), Run((), gear)
        run = run._replace(holds=edge.hold)
        # A loop gains nothing, but for giving a moving start room to brake.
        identity = edge, stage
        if sum(lane[2] == identity for lane in run.lanes) > 2 * bool(run.start_speed):
            return

        if self.vehicle.curve_tolerance and run.lanes and not begin:
            lines = [self.line(lane[0]) for _, _, lane in run.lanes if lane]
            cap = speed_at_a_joint(self.vehicle, [*lines, line])
            run = run._replace(lanes=(*run.lanes, (0, cap, None))) if cap < limit else run

        def run_to(share):
            lane = (share - begin) * line.length, limit, identity
            return run._replace(lanes=(*run.lanes, lane)) if self.has_inertia else run

        def go_back(arrival, at, stage):
            for other, its_gear, its_share in self.lanes_at((edge.source, edge.target, at)):
                goes_back = other.source == edge.target and its_gear != gear
                if goes_back and self.is_open(other) and at > begin:
                    facing = self.heading(edge, gear, at)
                    self.drive(arrival, other, its_gear, its_share, stage, facing, 0, run_to(at))

        if self.has_inertia and run.start_speed and not run.lanes:
            at = begin + run.start_speed**2 / (2 * accelerations(self.vehicle)[1]) / line.length
            if (1 - at) * line.length > 0.01:  # it may brake within its first lane
                go_back(time + (at - begin) * duration, at, stage)
        at = begin
        while (share := self.share_along(edge, self.stops[stage])) >= at - 1e-12:
            at, facing = share, self.heading(edge, gear, share)
            arrival = time + (at - begin) * duration
            if stage == len(self.stops) - 1:
                self.finish_in_mid_lane(arrival, edge, at, facing, run_to(at))
                break
            stage += 1
            go_back(arrival, at, stage)
        end = edge.target, self.heading(edge, gear, 1), int(edge.end_pivot), stage, run_to(1)
        self.push(time + (1 - begin) * duration, end)

    def wait(self, edge, run):
        """Return how long the AGV stands before an edge, or None if it drives on."""
        shut = set(edge.hold) - set(run.holds) - set(self.open_holds)
        waits = [self.waits.get(name, edge.wait) for name in shut]
        waits += [edge.wait] if edge.wait and not edge.hold else []
        waits += [0] if self.is_ride(edge) else []
        return max(waits, default=None)

    def is_ride(self, edge):
        a, b = self.vertices[edge.source], self.vertices[edge.target]
        return a.level != b.level and math.hypot(a.x - b.x, a.y - b.y) <= 0.1

    def rule_on(self, edge, share):
        first = int(edge.start_pivot & self.vertices[edge.source].pivot)
        last = int(edge.end_pivot & self.vertices[edge.target].pivot)
        line, rule = self.line(edge), (first | last) * edge.rotation_allowed
        rule &= first if share * line.length <= RULE_RADIUS + 1e-7 else ANY
        rule &= last if (1 - share) * line.length <= RULE_RADIUS + 1e-7 else ANY
        for vertex in self.vertices.values():
            if abs(complex(vertex.x, vertex.y) - line.point(share)) <= RULE_RADIUS + 1e-7:
                rule &= int(vertex.pivot)
        return rule

    def finish_in_mid_lane(self, time, edge, share, heading, run):
        turn = turn_time(self.turner(edge), heading, self.goal_yaw, self.rule_on(edge, share))
        self.push(time + self.loss(run) + turn, None)

    def loss(self, run):
        """Return what a run that ends here takes beyond driving at its limits."""
        if not self.has_inertia:
            return 0.0
        lanes = [(length, limit) for length, limit, lane in run.lanes if length > 1e-12 or not lane]
        braking, driven = 1.5 * accelerations(self.vehicle)[1], self.braking_room
        for length, limit in [*lanes, (0, 0)] if self.must_brake else ():
            if run.start_speed**2 > (1.1 * limit) ** 2 + 2 * braking * driven:
                return math.inf
            driven += length
        at_limits = sum(length / limit for length, limit in lanes)
        ends_at_rest = 1 if run.start_speed else 2 if at_limits else 0
        easing = ends_at_rest * self.vehicle.ramp_time / 2
        return run_time(self.vehicle, lanes, run.start_speed) + easing - at_limits

    def push(self, time, state):
        if time < math.inf:
            heapq.heappush(self.queue, (time, next(self.order), state))

    def names(self, place):
        return [place] if place in self.vertices else self.stations.get(place, ())

    def is_open(self, edge):
        return f'{edge.source}->{edge.target}' not in self.closed

    def is_same(self, place, other):
        return any(
            abs(self.share_along(e, other) - at) < 1e-12 for e, _, at in self.lanes_at(place)
        )

    def lanes_at(self, place):
        lanes = [*self.leaving[place[0]], *self.leaving[place[1]]]
        return [(e, gear, at) for e, gear in lanes if (at := self.share_along(e, place)) >= 0]

    def share_along(self, edge, place):
        if not isinstance(place, str):
            if (edge.source, edge.target) == place[:2]:
                return place[2]
            if (edge.target, edge.source) == place[:2]:
                return 1 - place[2]
        return -1

    def line(self, edge):
        a, b = self.vertices[edge.source], self.vertices[edge.target]
        b = a if self.is_ride(edge) else b
        return line_of(complex(a.x, a.y), complex(b.x, b.y), edge.radius, edge.curve)

    def heading(self, edge, gear, share):
        line = self.line(edge)
        direction = line.directions[-int(share)] if share in (0, 1) else line.direction(share)
        return direction + math.pi * (gear == BACKWARD)

    def turner(self, edge):
        rate = min(self.vehicle.max_rotation_speed, edge.max_rotation_speed)
        return replace(self.vehicle, max_rotation_speed=rate)

    def limit(self, edge, gear):
        vehicle = self.vehicle
        return min(
            vehicle.max_speed * edge.speed_factor,
            edge.max_speed,
            vehicle.max_reverse_speed if gear == BACKWARD else math.inf,
            edge.max_rotation_speed * self.line(edge).radius,
            speed_on_a_curve(vehicle, self.line(edge).radius),
        )
