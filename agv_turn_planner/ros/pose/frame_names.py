"""The names of TF frames."""


def plain_frame(frame: str) -> str:
    """Return a frame's name without the slash that ROS 1 put before it, and tf2 refuses."""
    return frame.removeprefix('/')
