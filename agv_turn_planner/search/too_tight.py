"""Names the places on a route at which the body does not fit, to say why there is no route."""

from collections.abc import Iterator

from ..common.geometry import Point, format_point, wrap
from ..common.phrases import describe_turn
from ..floor.sweep import Sweeper
from ..motion.shapes import Line
from ..roadmap import Roadmap
from ..route import Route


def tight_places(route: Route, roadmap: Roadmap, sweeper: Sweeper) -> Iterator[str]:
    """Describe each of them in order, with its gap. The route was planned with no floor."""
    points = route.waypoints
    lanes = [None if each.edge is None else repr(roadmap.edge_name(each.edge)) for each in points]
    for n, (point, segment) in enumerate(zip(points, route.segments, strict=True)):
        here: Point = point.x, point.y
        if segment.length:
            shape = segment.curve or Line(points[n - 1][1:3], here)
            span = segment.offset, segment.offset + segment.length
            offsets, gaps, touches = sweeper.along(shape, segment.backward, *span)
            if (sweeper.leaving(gaps) if n == 1 else touches).any():
                near = format_point(shape.pose(offsets[gaps.argmin()])[:2])
                way = f'lane {lanes[n]}' if lanes[n] else 'the way onto the lanes'
                yield f'{way} near {near} ({sweeper.describe(gaps.min())})'
        before = wrap(point.heading - point.turn)
        room = sweeper.room(here, None if n else before)
        if (room & route.rooms[n]).turn(before, point.heading) is None and room.barred:
            gap = sweeper.turning_gap(here, before, point.heading, route.rooms[n])
            lane = next(filter(None, lanes[n + 1 : n + 2] + lanes[n : n + 1]), None)
            where = repr(point.vertex) if point.vertex else point.name
            if gap < sweeper.needed:
                yield (
                    f'the turn of {describe_turn(point.turn)} at {where}'
                    f'{f" on lane {lane}" * bool(lane)} ({sweeper.describe(gap)})'
                )
