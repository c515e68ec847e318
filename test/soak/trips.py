"""The requests: good ones, and ones that are bad in one way."""

import math
from typing import NamedTuple

import nav2_msgs.action
from ros_harness import HAS_COMPUTE_ROUTE, pose, through_poses, to_pose

from agv_turn_planner import Drive

from .sites import ends_of, position

ODOM = (3, -2, 90)  # that frame's x, y and degrees in the map
# Shares of a lane. No start is within overshoot_tolerance of a vertex behind it, or past a goal.
START_SHARE, GOAL_SHARE, CLICK_SHARE = 0.35, 0.5, 0.55


class Start(NamedTuple):
    """A place, a heading in degrees, and a speed along that heading."""

    place: object
    heading: float | None = None
    speed: float = 0.0


class Trip(NamedTuple):
    """Places as the oracle takes them, with a heading in degrees. No start means the AGV's."""

    goal: object
    goal_heading: float | None = None
    via: tuple = ()
    start: Start | None = None


class Request(NamedTuple):
    """A goal message, the trip that it means, and the code and words of a refusal that is due."""

    message: object
    trip: Trip
    refusal: tuple = ()
    flaw: str = ''

    @property
    def wants_ids(self):
        return hasattr(self.message, 'goal_id')


def in_odom(point, heading):
    """Return `pose`'s arguments for a point as seen from ODOM."""
    x, y = point
    return y - ODOM[1], ODOM[0] - x, None if heading is None else heading - ODOM[2], 'odom'


def random_start(rng, site):
    """Return a Start at rest, which faces along a lane: at its first vertex, or on the way."""
    edge = rng.choice([edge for edge in site.lanes if edge.drive & Drive.FORWARD])
    place, share = rng.choice([(edge.source, 0), ((*edge[:2], START_SHARE), START_SHARE)])
    heading = math.degrees(site.line(edge).direction(share))
    return Start(place, heading if share else round(heading))


def random_request(rng, site):
    """One in five is bad, and one in five of those with no via point is for compute_route."""
    source, target = rng.choice(site.lanes)[:2]
    goal = rng.choice([source, (source, target, GOAL_SHARE)])
    [via_count] = rng.choices([0, 1, 3, 20], [850, 125, 23, 2])
    via = tuple(lane.source for lane in rng.choices(site.lanes, k=via_count))
    is_bad = rng.random() < 0.2
    wants_ids = not via and rng.random() < 0.2 and HAS_COMPUTE_ROUTE
    if wants_ids and rng.random() < 0.4:
        return _by_ids(rng.choice(site.lanes).source, target, is_bad)
    own_start = random_start(rng, site) if is_bad or rng.random() < 0.5 else None
    trip = Trip(goal, rng.choice([None, 0, 90, 180, -90, 37]), via, own_start)

    def stamped(place, heading):
        point, use_odom = site.point(place), not is_bad and rng.random() < 0.3
        return pose(*in_odom(point, heading)) if use_odom else pose(*point, heading)

    poses = [*(stamped(place, 0) for place in via), stamped(goal, trip.goal_heading)]
    start = trip.start and stamped(*trip.start[:2])
    if wants_ids:
        fields = {'start': start, 'use_start': True} if start else {}
        message = nav2_msgs.action.ComputeRoute.Goal(goal=poses[0], use_poses=True, **fields)
    elif via or rng.random() < 0.2:
        message = through_poses(poses, start)
    else:
        message = to_pose(poses[0], start)
    if not is_bad:
        return Request(message, trip)
    if rng.random() < 0.05 and not wants_ids:
        return _bad_whole(rng, Request(message, trip), poses, start)
    parts = [('start', start), ('goal', poses[-1]), *(('via', each) for each in poses[:-1])]
    return _bad_pose(rng, Request(message, trip), *rng.choice(parts))


def _by_ids(start, goal, is_bad):
    message = nav2_msgs.action.ComputeRoute.Goal(start_id=int(start), goal_id=int(goal))
    request = Request(message, Trip(goal, start=Start(start)))
    if not is_bad:
        return request
    message.goal_id = 999
    return request._replace(refusal=('INDETERMINANT_NODES_ON_GRAPH', '999'), flaw='unknown id')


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
            heading = 180 if field in 'yz' else 0
            if role == 'goal':
                trip = trip._replace(goal_heading=heading)
            else:  # at a vertex, so as not to stand sideways in a lane
                trip = trip._replace(start=Start(ends_of(trip.start.place)[0], heading))
                stamped.pose.position = pose(*position(trip.start.place)).pose.position
        elif field != 'z':
            code = 'START_OUTSIDE_MAP' if role == 'start' else 'GOAL_OUTSIDE_MAP'
            refusal = 'INDETERMINANT_NODES_ON_GRAPH' if request.wants_ids else code, role
    return Request(request.message, trip, refusal, flaw)
