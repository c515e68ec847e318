"""Rigid transforms in space. A tilted frame must not change which way a pose faces on the floor."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from ...common.geometry import Point
from ...errors import InvalidRequestError

_Vector: TypeAlias = tuple[float, float, float]
_Quaternion: TypeAlias = tuple[float, float, float, float]  # x, y, z, w

_LEAST_LEVEL = 1e-6  # a direction with less of itself in the floor's plane has no heading


class Transform(NamedTuple):
    """A pose in a frame, or a frame in its parent. `rotation` is None when it was not given."""

    translation: _Vector = (0.0, 0.0, 0.0)
    rotation: _Quaternion | None = (0.0, 0.0, 0.0, 1.0)

    @classmethod
    def read(cls, what: str, position: Any, orientation: Any = None) -> 'Transform':
        """Take a message's position and quaternion, of any length. Raises InvalidRequestError."""
        turn = orientation
        parts = (0.0,) * 4 if turn is None else (turn.x, turn.y, turn.z, turn.w)
        return cls.from_numbers(what, (position.x, position.y, position.z), parts)

    @classmethod
    def from_numbers(
        cls, what: str, position: Sequence[float], parts: Sequence[float]
    ) -> 'Transform':
        """Take x, y, z and a quaternion's parts, as `read` does."""
        translation = position[0], position[1], position[2]
        if not all(map(math.isfinite, translation)):
            raise InvalidRequestError(f'{what} has a position that is not finite: {translation}')
        if not all(map(math.isfinite, parts)):
            raise InvalidRequestError(f'{what} has an orientation that is not finite: {parts}')
        if not (largest := max(map(abs, parts))):
            return cls(translation, None)
        scaled = [part / largest for part in parts]  # first, so that the length cannot overflow
        x, y, z, w = (part / math.hypot(*scaled) for part in scaled)
        return cls(translation, (x, y, z, w))

    @property
    def point(self) -> Point:
        """Where it is on the floor."""
        return self.translation[:2]

    def yaw(self, what: str) -> float | None:
        """Return which way it faces on the floor, if that was given. Raises InvalidRequestError."""
        if self.rotation is None:
            return None
        x, y, _ = _rotated(self.rotation, (1.0, 0.0, 0.0))
        if math.hypot(x, y) < _LEAST_LEVEL:
            raise InvalidRequestError(f'{what} faces straight up or down, so it has no heading')
        return math.atan2(y, x)

    def compose(self, inner: 'Transform') -> 'Transform':
        """Return `inner`, which is given in this frame, in this frame's parent."""
        assert self.rotation is not None
        moved = _rotated(self.rotation, inner.translation)
        x, y, z = (a + b for a, b in zip(self.translation, moved, strict=True))
        return Transform((x, y, z), inner.rotation and _product(self.rotation, inner.rotation))

    def towards(self, other: 'Transform', share: float) -> 'Transform':
        """Return the transform that is this share of the way to another, which is near."""
        assert self.rotation and other.rotation
        # A quaternion and its negative are the same rotation.
        dot = sum(a * b for a, b in zip(self.rotation, other.rotation, strict=True))
        begin = *self.translation, *self.rotation
        end = *other.translation, *(math.copysign(1, dot) * part for part in other.rotation)
        mixed = [a + share * (b - a) for a, b in zip(begin, end, strict=True)]
        return Transform.from_numbers('a transform', mixed[:3], mixed[3:])

    def inverse(self) -> 'Transform':
        """Return the parent, as seen from this frame."""
        assert self.rotation is not None
        x, y, z, w = self.rotation
        back = -x, -y, -z, w
        x, y, z = _rotated(back, self.translation)
        return Transform((-x, -y, -z), back)


def _product(first: _Quaternion, second: _Quaternion) -> _Quaternion:
    x1, y1, z1, w1 = first
    x2, y2, z2, w2 = second
    return (
        w1 * x2 + x1 * w2 + y1 * z2 - z1 * y2,
        w1 * y2 - x1 * z2 + y1 * w2 + z1 * x2,
        w1 * z2 + x1 * y2 - y1 * x2 + z1 * w2,
        w1 * w2 - x1 * x2 - y1 * y2 - z1 * z2,
    )


def _rotated(rotation: _Quaternion, vector: _Vector) -> _Vector:
    x, y, z, w = rotation
    return _product(_product(rotation, (*vector, 0.0)), (-x, -y, -z, w))[:3]
