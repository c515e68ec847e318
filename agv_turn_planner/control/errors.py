"""Why the follower gives up on a path."""


class FollowingError(Exception):
    """A path cannot be driven. Each cause has a subclass."""


class InvalidPathError(FollowingError):
    """The path is malformed, is far from the AGV, or asks what the vehicle cannot do."""


class MissingTimingError(FollowingError):
    """A route of our planner's came without its limits."""


class TrackingError(FollowingError):
    """The AGV has strayed from the path."""


class NoProgressError(FollowingError):
    """The AGV does not move, or cannot get within the tolerances of its goal."""


class PoseJumpError(TrackingError):
    """The pose jumped while the AGV drove."""


class OffAxleError(TrackingError):
    """The frame that is steered is not on the axle, so no pivot stays in its place."""


class FrozenPoseError(FollowingError):
    """Odometry stands still, though the AGV may be moving."""
