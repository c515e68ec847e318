"""A plain Dijkstra that shares no code with the planner. It reads only a roadmap's records."""

import heapq
import itertools
import math
from collections import defaultdict

CW, CCW, ANY = 1, 2, 3


def turn_time(vehicle, heading, new_heading, rule):
    """Try both ways round, and return the least time that the rule allows."""
    if heading is None or new_heading is None:
        return 0.0
    left = (new_heading - heading) % (2 * math.pi)
    right = 2 * math.pi - left
    smallest = min(left, right)
    if smallest < 1e-9 or smallest < vehicle.min_pivot_angle - 1e-9:
        return smallest / vehicle.max_rotation_speed
    angles = [angle for angle, way in ((left, CCW), (right, CW)) if int(rule) & way]
    return min(angles, default=math.inf) / vehicle.max_rotation_speed + vehicle.pivot_overhead


def fastest_time(
    roadmap, vehicle, start, goal, via=(), *, start_yaw=None, goal_yaw=None, closed=(), times=None
):
    """Return the least travel time, or infinity.

    A place is a vertex id, a station, or (source, target, share): a point that far along every
    edge between those vertices. A start is on the edges in that direction only; any other such
    place is on the edges back too. `closed` and `times` name edges as 'A->B'.
    """
    vertices = {vertex.id: vertex for vertex in roadmap.vertices()}
    stops = [*via, goal]
    leaving = defaultdict(list)
    for edge in roadmap.edges():
        leaving[edge.source].append(edge)

    def names(place):
        return [place] if place in vertices else roadmap.stations.get(place, ())

    def share_along(edge, place):
        if not isinstance(place, str):
            if (edge.source, edge.target) == place[:2]:
                return place[2]
            if (edge.target, edge.source) == place[:2]:
                return 1 - place[2]
        return -1

    def measure(edge):
        a, b = vertices[edge.source], vertices[edge.target]
        length = math.hypot(b.x - a.x, b.y - a.y)
        slowed = (times or {}).get(f'{a.id}->{b.id}', 0)
        top_speed = vehicle.max_speed * edge.speed_factor
        time = max(length / top_speed, length / edge.max_speed, edge.travel_time, slowed)
        return time, math.atan2(b.y - a.y, b.x - a.x) if length > 1e-6 else None

    queue, order, done = [], itertools.count(), set()

    def push(time, state):
        if time < math.inf:
            heapq.heappush(queue, (time, next(order), state))

    def drive(time, edge, begin, stage, heading, rule):
        duration, direction = measure(edge)
        time += turn_time(vehicle, heading, direction, rule)
        heading = heading if direction is None else direction
        at = begin
        while (share := share_along(edge, stops[stage])) >= at - 1e-12:
            at = share
            if stage == len(via):
                last_turn = turn_time(vehicle, heading, goal_yaw, ANY)
                push(time + (at - begin) * duration + last_turn, None)
                break
            stage += 1
        push(time + (1 - begin) * duration, (edge.target, heading, int(edge.end_pivot), stage))

    if isinstance(start, str):
        for name in names(start):
            push(0.0, (name, start_yaw, ANY, 0))
    else:
        lanes = [edge for edge in leaving[start[0]] if edge.target == start[1]]
        for edge in lanes:
            drive(0.0, edge, start[2], 0, start_yaw, ANY)
        if all(abs(share_along(lanes[0], stop) - start[2]) < 1e-12 for stop in stops):
            push(turn_time(vehicle, start_yaw, goal_yaw, ANY), None)

    while queue:
        time, _, state = heapq.heappop(queue)
        if state is None:
            return time
        if state in done:
            continue
        done.add(state)
        name, heading, arrival_rule, stage = state
        rule = arrival_rule & int(vertices[name].pivot)
        if name in names(stops[stage]):
            if stage < len(via):
                push(time, (name, heading, arrival_rule, stage + 1))
            else:
                push(time + turn_time(vehicle, heading, goal_yaw, rule), None)
        for edge in leaving[name]:
            if f'{edge.source}->{edge.target}' not in closed:
                drive(time, edge, 0.0, stage, heading, rule & int(edge.start_pivot))
    return math.inf
