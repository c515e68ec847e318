"""What /diagnostics says of the AGV's pose."""

from ..runtime.diagnostics import ERROR, OK, WARN, Health
from .pose_error import PoseError
from .pose_listener import PoseListener


def odometry_health(poses: PoseListener, frame: str | None) -> Health:
    """Judge the odometry. Where TF gives the pose in `frame`, only the speeds depend on it."""
    age = poses.odometry_age()
    values = () if age is None else (('age (s)', f'{age:.3f}'),)
    gives_pose = frame is None or poses.source(frame) == 'odometry'
    try:
        poses.odometry() if gives_pose else poses.twist()
    except PoseError as error:
        if gives_pose:
            return Health(ERROR, str(error), values)
        return Health(WARN, f"the AGV's speed is unknown: {error}", values)
    return Health(OK, 'fresh', values)


def transform_health(poses: PoseListener, frame: str) -> Health:
    """Judge the AGV's pose in a frame, and name its source."""
    source = poses.source(frame)
    values = (('pose source', source),)
    try:
        if source == 'odometry':
            poses.odometry()
    except PoseError:
        return Health(WARN, 'unknown without odometry, or the base frame in TF', values)
    try:
        poses.pose(frame)
    except PoseError as error:
        return Health(ERROR, str(error), values)
    return Health(OK, f'the pose in {frame!r} comes from {source}', values)
