"""The roadmaps and goals that the tests send, and what they read from a result."""

import math

import nav2_msgs.action
import nav2_msgs.srv
import yaml
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose

from agv_turn_planner import Edge, Roadmap, Vertex, save_roadmap

HAS_ERROR_CODES = hasattr(ComputePathToPose.Result(), 'error_code')
HAS_COMPUTE_ROUTE = hasattr(nav2_msgs.action, 'ComputeRoute')
HAS_DYNAMIC_EDGES = hasattr(nav2_msgs.srv, 'DynamicEdges')

#  D --- C     Y
#  |     |     |
#  A --- B     X      Each way of a lane has an id: A->B is 1, B->A is 2, B->C is 3, and so on.
SQUARE = {
    'vertices': {
        'A': [0, 0],
        'B': [10, 0],
        'C': [10, 10],
        'D': [0, 10],
        'X': [30, 0],
        'Y': [30, 10],
    },
    'edges': [
        {'from': source, 'to': target, 'id': number}
        for number, (source, target) in enumerate(
            ['AB', 'BA', 'BC', 'CB', 'CD', 'DC', 'DA', 'AD', 'XY', 'YX'], 1
        )
    ],
}
# It takes seconds to load.
HUGE_ROADMAP = 'edges: []\nvertices:\n' + ''.join(
    f'  - {{id: v{n}, x: {n}, y: 0}}\n' for n in range(200_000)
)


def grid(side):
    """Return a square Roadmap of two-way lanes a metre long, with vertices numbered by row."""
    vertices = [Vertex(str(n), n % side, n // side) for n in range(side * side)]
    pairs = [(n, n + 1) for n in range(side * side) if (n + 1) % side]
    pairs += [(n, n + side) for n in range(side * side - side)]
    return Roadmap(vertices, [Edge(*map(str, way)) for ab in pairs for way in (ab, ab[::-1])])


def pose(x, y, degrees=None, frame='map'):
    """Return a PoseStamped. With no heading, its quaternion is all zeros."""
    stamped = PoseStamped()
    stamped.header.frame_id = frame
    stamped.pose.position.x, stamped.pose.position.y = float(x), float(y)
    orientation = stamped.pose.orientation
    orientation.w = 0.0
    if degrees is not None:
        half = math.radians(degrees) / 2
        orientation.z, orientation.w = math.sin(half), math.cos(half)
    return stamped


def _as_pose(place):
    return place if isinstance(place, PoseStamped) else pose(*place)


def to_pose(goal, start=None, **fields):
    """Return a ComputePathToPose goal. A place is a PoseStamped, or the arguments of `pose`."""
    return _starting(ComputePathToPose.Goal(goal=_as_pose(goal), **fields), start)


def through_poses(places, start=None, **fields):
    """Return a ComputePathThroughPoses goal, in any distribution's layout."""
    goal = ComputePathThroughPoses.Goal(**fields)
    getattr(goal.goals, 'goals', goal.goals).extend(map(_as_pose, places))
    return _starting(goal, start)


def _starting(goal, start):
    if start is not None:
        goal.start, goal.use_start = _as_pose(start), True
    return goal


LONG_TRIP = through_poses([(39, 39), (0, 0)] * 500, start=(0, 0, 0))


def rows(path):
    """Return (x, y, degrees) for each pose of a Path, rounded to a millionth."""
    values = (
        (p.position.x, p.position.y, math.degrees(2 * math.atan2(p.orientation.z, p.orientation.w)))
        for p in (stamped.pose for stamped in path.poses)
    )
    return [tuple(round(value, 6) for value in row) for row in values]


class Outcome:
    """How a goal ended."""

    def __init__(self, response):
        self.status, self.result = response.status, response.result

    def __repr__(self):
        return f'<status {self.status}: {getattr(self.result, "error_msg", "")}>'

    @property
    def succeeded(self):
        return self.status == GoalStatus.STATUS_SUCCEEDED

    @property
    def rows(self):
        assert self.succeeded, self
        return rows(self.result.path)

    @property
    def corners(self):
        """The names of SQUARE's vertices on the path, in order."""
        names = {tuple(point): name for name, point in SQUARE['vertices'].items()}
        passed = [names.get(row[:2]) for row in self.rows]
        return ''.join(b for a, b in zip([None, *passed], passed, strict=False) if b and a != b)

    def assert_failed(self, code, *words):
        """Check for an abort with no path, and for this code and message where they are sent."""
        assert self.status == GoalStatus.STATUS_ABORTED, self
        assert not self.result.path.poses
        if HAS_ERROR_CODES:
            assert self.result.error_code == getattr(self.result, code), self
        if hasattr(self.result, 'error_msg'):
            for word in words:
                assert word in self.result.error_msg


def write_roadmap(file, roadmap):
    if isinstance(roadmap, Roadmap):
        save_roadmap(roadmap, file, overwrite=True)
    else:
        file.write_text(roadmap if isinstance(roadmap, str) else yaml.safe_dump(roadmap))
