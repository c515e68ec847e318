"""Which way the AGV faces on edges and nodes: rules that LIF and openTCS take from VDA 5050."""

import math
from collections import defaultdict
from collections.abc import Mapping

from ..common.geometry import ZERO_LENGTH, Point, wrap
from ..roadmap import Drive
from .entry import Entry
from .roadmap_builder import RoadmapBuilder

IS_GLOBAL = {'tangential': False, 'global': True}  # by orientationType
_ALONG = 0.02  # rad; files round pi, and the positions that a heading was taken from
_SAME_HEADING = 0.1  # rad; lanes are drawn by hand


def drive_for(
    angle: float, is_global: bool, ends: tuple[Point, Point], is_curved: bool
) -> Drive | None:
    """Return which end of the AGV leads with this orientation, or None if a side does."""
    (x0, y0), (x1, y1) = ends
    if math.dist(*ends) < ZERO_LENGTH and not is_curved:  # nothing is driven, in any direction
        return Drive.EITHER
    off_forward = abs(wrap(angle - is_global * math.atan2(y1 - y0, x1 - x0)))
    if _ALONG < off_forward < math.pi - _ALONG or (is_global and is_curved):
        return None
    return Drive.FORWARD if off_forward <= _ALONG else Drive.BACKWARD


def drop_uniform_yaws(fields: Mapping[str, Entry], builder: RoadmapBuilder) -> None:
    """Drop a heading that every vertex has, since that is only an editor's default."""
    yaws = {vertex.yaw for vertex in builder.vertices.values()}
    if len(builder.vertices) > 1 and len(yaws) == 1 and None not in yaws:
        first = next(iter(fields.values()))
        first.warn(f'every vertex has one {first.key!r}, so headings are left free')
        builder.drop_yaws()


def warn_of_passed_yaws(fields: Mapping[str, Entry], builder: RoadmapBuilder) -> None:
    """Warn of each vertex's heading that an AGV may pass with neither on its way in nor out."""
    yaws = {name: yaw for name in fields if (yaw := builder.vertices[name].yaw) is not None}
    # By position, since an edge of no length keeps the heading: each lane's, and its other end.
    lanes: dict[tuple[Point, str], list[tuple[float, Point]]] = defaultdict(list)
    for edge in filter(builder.knows_ends, builder.edges if yaws else ()):
        if (shape := builder.shape(edge)).length >= ZERO_LENGTH:
            (begin, end), back = builder.ends(edge), math.pi * (edge.drive == Drive.BACKWARD)
            lanes[begin, 'out'].append((shape.start_heading + back, end))
            lanes[end, 'in'].append((shape.end_heading + back, begin))
    for name, yaw in yaws.items():
        ins, outs = (
            {
                far
                for own, far in lanes[builder.position(name), way]
                if abs(wrap(own - yaw)) > _SAME_HEADING
            }
            for way in ('in', 'out')
        )
        if ins and outs and len(ins | outs) > 1:  # going back the same way is no passing
            key = fields[name].key
            fields[name].warn(f'a {key!r} holds only at a goal; a passing AGV does not turn to it')
