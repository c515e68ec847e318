"""What to tell the user: before the AGV moves, and what to put in the parameter file."""

import math

from .fit import Findings
from .survey import SIDE_ROOM, Bounds

_OFF_AXLE = 0.02  # m
_MARGIN = 0.01  # of an acceleration, for the error of the fit


def needs(bounds: Bounds) -> str:
    """Say what the AGV will do, and how much clear floor that takes."""
    back = f', back up at {bounds.max_reverse_speed:g} m/s' if bounds.max_reverse_speed else ''
    return (
        f'The AGV will drive at up to {bounds.max_speed:g} m/s{back} and turn on the spot at up to '
        f'{bounds.max_rotation_speed:g} rad/s, for one to three minutes. It sees no obstacles.\n'
        f'It needs {bounds.distance:g} m of clear floor ahead, {SIDE_ROOM:g} m behind and to '
        'each side, and room to turn round anywhere on that.\n'
        'Give it its heaviest load, and keep the emergency stop in reach.'
    )


def limits(found: Findings) -> dict[str, float]:
    """Return the vehicle's parameters. One limit serves both directions, so it is the lesser."""
    up, down = map(min, zip(found.forward, found.reverse or found.forward, strict=True))
    turning = min(found.turning)
    separation = 2 * found.forward.down / found.turning.down if found.shares_wheels else 0.0
    return {
        'max_acceleration': _less(up),
        'max_deceleration': _less(down),
        'max_rotation_acceleration': _less(turning),
        'ramp_time': round(found.ramp_time, 2),
        'wheel_separation': round(separation, 2),
    }


def responses(found: Findings) -> dict[str, float]:
    """Return the follower's own parameters."""
    return {
        'command_delay': round(found.delay, 2),
        'min_speed': math.ceil(1000 * found.least.speed) / 1000,
        'min_rotation_speed': math.ceil(1000 * found.least.rotation_speed) / 1000,
    }


def parameter_lines(found: Findings, frame: str) -> str:
    """Return the lines for follower.yaml. `frame` is the one whose pose was measured."""
    forward, reverse, offset = found.forward, found.reverse, found.offset
    notes = {'wheel_separation': f'the wheels share {"a" if found.shares_wheels else "no"} limit'}
    for name, index in ('max_acceleration', 0), ('max_deceleration', 1):
        back = f'{reverse[index]:.2f}' if reverse else 'not measured'
        notes[name] = f'forward {forward[index]:.2f}, in reverse {back}'
    lines = []
    for section, values in ('/**', limits(found)), ('controller_server', responses(found)):
        lines += [f'{section}:', '  ros__parameters:']
        for name, value in values.items():
            line = f'    {name}: {value}'
            lines.append(f'{line:44}# {notes[name]}' if name in notes else line)
    ahead, left = (round(each, 2) + 0.0 for each in (offset.real, offset.imag))
    lines.append(
        f'# {frame} is {ahead:.2f} m ahead of the axle and {left:.2f} m left of its middle.'
    )
    if abs(offset) > _OFF_AXLE:
        lines.append('# The follower needs a robot_base_frame in the middle of the axle.')
    return '\n'.join(lines)


def _less(rate: float) -> float:
    return float(f'{(1 - _MARGIN) * rate:.3g}')
