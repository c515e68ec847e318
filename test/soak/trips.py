"""The roadmaps, and the requests: good ones, and ones that are bad in one way."""

import math
from typing import NamedTuple

from ros_harness import grid, pose, through_poses, to_pose

from agv_turn_planner import Pivot, Roadmap

SIDE = 5
SPACING = 0.5  # m; at the default, converting messages would be most of the run
ODOM = (3, -2, 90)  # that frame's x, y and degrees in the map


class Trip(NamedTuple):
    """Places as the oracle takes them, with headings in degrees. No start means the AGV's."""

    goal: object
    goal_heading: float | None = None
    via: tuple = ()
    start: object = None
    start_heading: float | None = None


class Request(NamedTuple):
    """A goal message, the trip that it means, and the code and words of a refusal that is due."""

    message: object
    trip: Trip
    refusal: tuple = ()
    flaw: str = ''


def roadmaps(rng, count):
    """Return grids with the same numbered lanes, some one-way, but their own limits and rules."""
    plain = grid(SIDE)
    lanes = [edge for edge in plain.edges() if rng.random() < 0.85]
    rules, limits = [*Pivot.__members__.values(), *[Pivot.ANY] * 12], [0.3, 0.6, *[math.inf] * 4]
    return [
        Roadmap(
            [vertex._replace(pivot=rng.choice(rules)) for vertex in plain.vertices()],
            [e._replace(id=str(n), max_speed=rng.choice(limits)) for n, e in enumerate(lanes)],
        )
        for _ in range(count)
    ]


def point(place):
    if isinstance(place, str):
        return int(place) % SIDE, int(place) // SIDE
    source, target, share = place
    return tuple(a + share * (b - a) for a, b in zip(point(source), point(target), strict=True))


def in_odom(place, heading):
    """Return `pose`'s arguments for a place as seen from ODOM."""
    x, y = point(place)
    return y - ODOM[1], ODOM[0] - x, None if heading is None else heading - ODOM[2], 'odom'


def random_start(rng, lanes):
    """Return a place and a heading: at a vertex, or driving along a lane."""
    source, target = rng.choice(lanes)[:2]
    (x1, y1), (x2, y2) = point(source), point(target)
    return rng.choice([source, (source, target, 0.25)]), math.degrees(math.atan2(y2 - y1, x2 - x1))


def random_request(rng, lanes):
    """One in five is bad."""
    source, target = rng.choice(lanes)[:2]
    goal = rng.choice([source, (source, target, 0.5)])
    [via_count] = rng.choices([0, 1, 3, 20], [70, 20, 9, 1])
    via = tuple(lane.source for lane in rng.choices(lanes, k=via_count))
    trip = Trip(goal, rng.choice([None, 0, 90, 180, -90, 37]), via)
    is_bad = rng.random() < 0.2
    if is_bad or rng.random() < 0.5:
        trip = Trip(*trip[:3], *random_start(rng, lanes))

    def stamped(place, heading):
        use_odom = not is_bad and rng.random() < 0.3
        return pose(*in_odom(place, heading)) if use_odom else pose(*point(place), heading)

    poses = [*(stamped(place, 0) for place in via), stamped(goal, trip.goal_heading)]
    start = trip.start and stamped(trip.start, trip.start_heading)
    is_through = via or rng.random() < 0.2
    message = through_poses(poses, start) if is_through else to_pose(poses[0], start)
    if not is_bad:
        return Request(message, trip)
    if rng.random() < 0.05:
        return _bad_whole(rng, Request(message, trip), poses, start)
    parts = [('start', start), ('goal', poses[-1]), *(('via', each) for each in poses[:-1])]
    return _bad_pose(rng, Request(message, trip), *rng.choice(parts))


def _bad_whole(rng, request, poses, start):
    [flaw] = rng.choices(['thousands of via points', 'no goals', 'unknown planner'], [1, 2, 2])
    if flaw == 'unknown planner':
        request.message.planner_id = 'Smac'
        return request._replace(refusal=('INVALID_PLANNER', 'Smac'), flaw=flaw)
    if flaw == 'no goals':
        return Request(through_poses([], start), request.trip, ('NO_VIAPOINTS_GIVEN',), flaw)
    message = through_poses(poses[-1:] * rng.randint(2000, 4000), start)
    return Request(message, request.trip, ('UNKNOWN', 'at most 1000 via points'), flaw)


def _bad_pose(rng, request, role, stamped):
    """Change one of the message's poses in place."""
    flaw = rng.choice(['NaN', 'infinity', '1e308', 'not a unit quaternion', 'bad frame'])
    refusal, trip, orientation = (), request.trip, stamped.pose.orientation
    if flaw == 'bad frame':
        stamped.header.frame_id = frame = rng.choice(['', 'nowhere'])
        refusal = 'TF_ERROR', frame or 'empty frame_id'
    elif flaw == 'not a unit quaternion':
        factor = rng.choice([1e-200, 0.5, -3.0, 1e200])
        orientation.z, orientation.w = orientation.z * factor, orientation.w * factor
    else:
        part, field = rng.choice(
            [(stamped.pose.position, name) for name in 'xyz'] + [(orientation, n) for n in 'xyzw']
        )
        setattr(part, field, rng.choice([1, -1]) * float(flaw))
        if part is orientation and role == 'via':
            pass  # its heading is ignored
        elif flaw != '1e308':
            refusal = 'UNKNOWN', role, 'not finite'
        elif part is orientation:  # in effect no turn, or half a turn about that axis
            trip = trip._replace(**{f'{role}_heading': 180 if field in 'yz' else 0})
            if role == 'start' and not isinstance(trip.start, str):  # not sideways in a lane
                trip = trip._replace(start=trip.start[0])
                stamped.pose.position = pose(*point(trip.start)).pose.position
        elif field != 'z':
            refusal = 'START_OUTSIDE_MAP' if role == 'start' else 'GOAL_OUTSIDE_MAP', role
    return Request(request.message, trip, refusal, flaw)
