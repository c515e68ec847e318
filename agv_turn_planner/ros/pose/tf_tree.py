"""The tree of frames, with each transform's last ten seconds, as in tf2."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

from ...errors import InvalidRequestError
from .frame_names import plain_frame
from .message_age import CLOCKS_DISAGREE, MessageTimes
from .pose_error import PoseError
from .transforms import Transform

HISTORY = 10.0  # s
_MOST_SAMPLES = 10_000  # of one frame
_UNIT_LENGTH = 0.05  # by which a quaternion may miss it; 0.7 for 0.7071 must pass


class StampedPose(NamedTuple):
    """A frame in its parent, as TF and odometry both have it."""

    stamp: float  # s
    parent: str
    child: str
    numbers: tuple[float, ...]  # the position, and then the quaternion

    @classmethod
    def read(cls, message: Any, at: Any, turn: Any) -> 'StampedPose':
        """Take a TransformStamped or an Odometry, with its position and its quaternion."""
        stamp, frames = message.header.stamp, (message.header.frame_id, message.child_frame_id)
        parent, child = map(plain_frame, frames)
        numbers = at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w
        return cls(stamp.sec + stamp.nanosec * 1e-9, parent, child, numbers)


class Link(NamedTuple):
    """A frame in its parent."""

    samples: deque[StampedPose]  # oldest first
    times: MessageTimes | None  # of the newest sample; None for a static transform

    @property
    def parent(self) -> str:
        return self.samples[-1].parent

    @property
    def name(self) -> str:
        return f'the transform {self.parent!r} -> {self.samples[-1].child!r}'


class TfTree:
    """`staleness` says what is wrong with the age of a transform, if anything."""

    def __init__(self, staleness: Callable[[MessageTimes], str | None]) -> None:
        self._staleness = staleness
        self._links: dict[str, Link] = {}
        self._dropped: dict[str, str] = {}  # by frame: why its newest sample was dropped

    def store(self, sample: StampedPose, times: MessageTimes | None) -> None:
        """Keep a transform, unless it is unsound or a newer one of its frame has overtaken it."""
        stamp, parent, child, numbers = sample
        if not parent or not child or parent == child:  # tf2 ignores these too
            return
        if flaw := _flaw(numbers):
            self._dropped[child] = f'the transform {parent!r} -> {child!r} has {flaw}'
            return
        self._dropped.pop(child, None)
        held = self._links.get(child)
        if held and held.times and times:
            samples = held.samples
            if stamp > held.times.stamp and times.jumps == held.times.jumps:
                if parent == samples[-1].parent:
                    samples.append(sample)
                    while samples[1].stamp < stamp - HISTORY:
                        samples.popleft()
                    self._links[child] = Link(samples, times)
                    return
            elif self._has_overtaken(held.times, times):
                return
            elif stamp == held.times.stamp and parent == samples[-1].parent:
                samples[-1] = sample
                self._links[child] = Link(samples, times)
                return
        self._links[child] = Link(deque([sample], _MOST_SAMPLES), times)

    def lookup(self, target: str, source: str, stamp: float | None = None) -> Transform:
        """Return the frame `source` as seen from `target`, now or at a stamp. Raises PoseError."""
        if source == target:
            return Transform()
        missing = f'no transform from frame {source!r} to frame {target!r}'
        above_source, source_fault = self._climb(source, stamp, missing)
        above_target, target_fault = self._climb(target, stamp, missing)
        for frame, source_there in above_source.items():
            if frame in above_target:
                return above_target[frame].inverse().compose(source_there)
        fault = source_fault or target_fault or 'nothing on /tf or /tf_static joins them'
        raise PoseError(f'{missing}: {fault}')

    def ancestors(self, frame: str) -> list[str]:
        """Return the frame and those above it, however old their transforms are."""
        frames = [frame]
        while (link := self._links.get(frames[-1])) and link.parent not in frames:
            frames.append(link.parent)
        return frames

    def moving_links(self, target: str, source: str) -> list[Link]:
        """Return the transforms that are not static, on the way up from `source`."""
        above_target = self.ancestors(target)
        links = (self._links.get(f) for f in self.ancestors(source) if f not in above_target)
        return [link for link in links if link and link.times]

    def _has_overtaken(self, held: MessageTimes, new: MessageTimes) -> bool:
        """A stamp from before a jump back, or from another clock, must not block the rest."""
        if new.jumps != held.jumps:
            return new.jumps < held.jumps
        is_believable = held.stamp - held.arrival < CLOCKS_DISAGREE and not self._staleness(held)
        return 0 < new.stamp < held.stamp and is_believable

    def _climb(
        self, frame: str, stamp: float | None, missing: str
    ) -> tuple[dict[str, Transform], str | None]:
        """Return the frame as seen from itself and each ancestor, and why the climb ended early.

        A stale link counts as none, so a loop heals once its cause stops being published.
        """
        seen_from = {frame: Transform()}
        while link := self._links.get(frame):
            if link.times and (stale := self._staleness(link.times)):
                return seen_from, self._dropped.get(frame, f'{link.name} {stale}')
            if link.parent in seen_from:
                loop = ' -> '.join(map(repr, [link.parent, *reversed(seen_from)]))
                raise PoseError(f'{missing}: TF has a loop, {loop}')
            try:
                step = _transform_at(link, stamp)
            except PoseError as error:
                return seen_from, str(error)
            seen_from[link.parent] = step.compose(seen_from[frame])
            frame = link.parent
        return seen_from, self._dropped.get(frame)


def _flaw(numbers: tuple[float, ...]) -> str | None:
    if not math.isfinite(sum(numbers)):
        return 'a number that is not finite'
    length = math.hypot(*numbers[3:])
    return f'a quaternion of length {length:.3g}' if abs(length - 1) > _UNIT_LENGTH else None


def checked_transform(name: str, sample: StampedPose) -> Transform:
    """Return the transform of a message, if it is sound. Raises PoseError."""
    try:
        transform = Transform.from_numbers(name, sample.numbers[:3], sample.numbers[3:])
    except InvalidRequestError as error:
        raise PoseError(str(error)) from None
    if transform.rotation is None:
        raise PoseError(f'{name} has an orientation of all zeros')
    return transform


def _transform_at(link: Link, stamp: float | None) -> Transform:
    samples = link.samples
    if stamp is None or not link.times or stamp >= samples[-1].stamp:
        return checked_transform(link.name, samples[-1])
    if stamp < samples[0].stamp:
        raise PoseError(f'{link.name} is not known from as long ago as the stamp')
    index = bisect_right(samples, stamp, key=lambda sample: sample.stamp)
    before, after = samples[index - 1], samples[index]
    share = (stamp - before.stamp) / (after.stamp - before.stamp)
    return checked_transform(link.name, before).towards(checked_transform(link.name, after), share)
