"""Reads the numbers that flags take. An angle may be in radians or in degrees."""

import math
import re
from argparse import ArgumentTypeError
from collections.abc import Callable
from functools import partial

from ..common.console import report


def read_number(text: str) -> float:
    """Read a number with no unit."""
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f'{text!r} is not a number, such as 1.5') from None


def read_yaw(text: str) -> float:
    """Read a heading, and return radians."""
    return _warn_if_degrees(_angle(text), text, 'a yaw')


def _angle(text: str) -> float:
    number, is_degrees = re.subn(r'(deg|°)$', '', text.lower())
    try:
        return math.radians(float(number)) if is_degrees else float(number.removesuffix('rad'))
    except ValueError:
        raise ArgumentTypeError(f'{text!r} is not an angle, such as 1.57 or 90deg') from None


def _rate(per_time: str, what: str, example: str, text: str) -> float:
    angle = re.sub(per_time, '', text.lower())
    try:
        return _warn_if_degrees(_angle(angle), angle, what)
    except ArgumentTypeError:
        raise ArgumentTypeError(f'{text!r} is not {what}, such as 1.57 or {example}') from None


def _warn_if_degrees(angle: float, text: str, what: str) -> float:
    """Return the angle, with a warning if it has no unit and is over a full turn."""
    if re.search(r'[\d.]$', text) and round(abs(angle), 1) > round(math.tau, 1):
        report('warning', f'{what} of {text} is read as radians; for degrees, write {text}deg')
    return angle


ANGULAR_READERS: dict[str, Callable[[str], float]] = {
    'rad': _angle,
    'rad/s': partial(_rate, '/s$', 'a turning speed', '90deg/s'),
    'rad/s²': partial(_rate, r'/s(²|\^?2|/s)$', 'a turning acceleration', '90deg/s^2'),
}
