"""A stock controller would drive through a shut door, so it must not get a roadmap with holds."""

import re
from contextlib import suppress

from ...common.whole_file import expand_home
from ...errors import RoadmapError
from .parameter_file import LaunchError, Parameters

_MAY_HAVE_HOLDS = re.compile(rb'(?i)version\W+3')  # most files are spared a second reading


def refuse_holds(file: str, planner: Parameters) -> None:
    """Raise LaunchError if the planner will plan a stop that only the follower makes."""
    file, use_holds = file or str(planner.get('roadmap', '')), planner.get('use_holds') is True
    with suppress(OSError, ValueError, RoadmapError):  # which the planner reports
        path = expand_home(file)
        if not (
            path.is_file()
            and (use_holds or _MAY_HAVE_HOLDS.search(path.read_bytes().replace(b'\0', b'')))
        ):
            return
        from ...formats import load_roadmap  # numpy is slow to load

        part = (planner.get(name) for name in ('level', 'vehicle_type'))
        roadmap = load_roadmap(file, *part, use_holds=use_holds)
        if stops := [*roadmap.held, *roadmap.rides]:
            raise LaunchError(
                f'{file} has holds, waits or rides, such as on {roadmap.edge_name(stops[0])}, '
                'and a stock controller cannot stop for one; add controller:=follower'
            )
