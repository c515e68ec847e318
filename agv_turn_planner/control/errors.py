"""Why the follower gives up on a path."""


class FollowingError(Exception):
    """A path cannot be driven. Each cause has a subclass."""


class InvalidPathError(FollowingError):
    """The path is malformed, is far from the AGV, or asks what the vehicle cannot do."""


class TrackingError(FollowingError):
    """The AGV has strayed from the path."""


class NoProgressError(FollowingError):
    """The AGV does not move, or cannot get within the tolerances of its goal."""
