"""The node that has answered all the goals, beside one that has just started.

A shared machine's speed can halve between two tenths of a run. Taking turns cancels that.
"""

import time
from statistics import median

from ros_harness import HAS_DYNAMIC_EDGES

from agv_turn_planner.ros.runtime.settings import values_of

from .trips import ODOM, in_odom, random_request


def side_by_side(clients, state, rng, routes, warm_up):
    """Return each node's median milliseconds for the same routes, and the median of the ratios.

    In the first `warm_up` seconds, the nodes come to hold equally many results.
    """
    for client in clients:
        _reset(client, state)
    pairs, warm_at = [], time.monotonic() + warm_up
    while len(pairs) < routes:
        message, times = random_request(rng, state.site).message, {}
        for client in rng.sample(clients, len(clients)):
            sent = time.monotonic()
            has_route = client.ask(message).succeeded
            times[client] = (time.monotonic() - sent) * 1000
        if has_route and sent > warm_at:
            pairs.append([times[client] for client in clients])
    return *map(median, zip(*pairs, strict=True)), median(old / new for old, new in pairs)


def _reset(client, state):
    site, agv = state.site, state.agv
    assert client.set(**values_of(state.vehicle), heuristic='auto', closed_edges=['']).successful
    assert client.reload(site.roadmap).success
    if HAS_DYNAMIC_EDGES:
        assert client.adjust(costs={int(lane.id): 0.0 for lane in site.lanes})
    client.transform('map', 'odom', *ODOM)
    client.stand_at(*in_odom(site.point(agv.place), agv.heading))
