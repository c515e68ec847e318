"""The latest transform of each frame. A planner needs no history, so it needs no tf2 buffer."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...errors import InvalidRequestError
from ..planner.error_codes import PoseError
from .message_age import Receipt
from .transforms import Rigid


class _Link(NamedTuple):
    parent: str
    transform: Any  # read only when it is needed: most of /tf is wheels and sensors
    receipt: Receipt | None  # None for a static transform


class Frames:
    """A tree of frames. `staleness` says what is wrong with the age of a transform, if anything."""

    def __init__(self, staleness: Callable[[Receipt], str | None]) -> None:
        self._staleness = staleness
        self._links: dict[str, _Link] = {}

    def store(self, stamped: Any, receipt: Receipt | None) -> None:
        """Keep a TransformStamped, in place of its frame's last one under whichever parent."""
        parent, child = _plain(stamped.header.frame_id), _plain(stamped.child_frame_id)
        if parent and child and parent != child:  # tf2 ignores the others too
            self._links[child] = _Link(parent, stamped.transform, receipt)

    def lookup(self, target: str, source: str) -> Rigid:
        """Return the frame `source` as seen from `target`. Raises PoseError."""
        target, source = _plain(target), _plain(source)
        if source == target:
            return Rigid()
        missing = f'no transform from frame {source!r} to frame {target!r}'
        above_source, source_fault = self._ancestors(source, missing)
        above_target, target_fault = self._ancestors(target, missing)
        for frame, source_there in above_source.items():
            if frame in above_target:
                return above_target[frame].inverse().then(source_there)
        fault = source_fault or target_fault or 'nothing on /tf or /tf_static joins them'
        raise PoseError(f'{missing}: {fault}')

    def _ancestors(self, frame: str, missing: str) -> tuple[dict[str, Rigid], str | None]:
        """Return the frame as seen from itself and each ancestor, and why the climb ended early.

        A stale link counts as none, so a loop heals once its cause stops being published.
        """
        seen_from = {frame: Rigid()}
        while link := self._links.get(frame):
            name = f'the transform {link.parent!r} -> {frame!r}'
            if link.receipt and (stale := self._staleness(link.receipt)):
                return seen_from, f'{name} {stale}'
            if link.parent in seen_from:
                loop = ' -> '.join(map(repr, [link.parent, *reversed(seen_from)]))
                raise PoseError(f'{missing}: TF has a loop, {loop}')
            try:
                step = Rigid.read(name, link.transform.translation, link.transform.rotation)
            except InvalidRequestError as error:
                return seen_from, str(error)
            if step.rotation is None:
                return seen_from, f'{name} has an orientation of all zeros'
            seen_from[link.parent] = step.then(seen_from[frame])
            frame = link.parent
        return seen_from, None


def _plain(frame: str) -> str:
    return frame.removeprefix('/')  # as ROS 1 wrote frames
