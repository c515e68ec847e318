"""The node that has answered all the goals, beside one that has just started.

A shared machine's speed can halve between two tenths of a run. Taking turns cancels that.
"""

import time
from statistics import median

from ros_harness import HAS_DYNAMIC_EDGES, VEHICLE

from .trips import ODOM, in_odom, random_request, random_start


def side_by_side(clients, roadmap, rng, goals):
    """Return each node's median milliseconds for a route, on the same goals in the same state."""
    lanes = list(roadmap.edges())
    agv = random_start(rng, lanes)
    for client in clients:
        _reset(client, roadmap, agv)
    times = {client: [] for client in clients}
    for number in range(goals):
        message = random_request(rng, lanes).message
        for client in rng.sample(clients, len(clients)):
            sent = time.monotonic()
            # In the first half, the nodes come to hold equally many results.
            if client.ask(message).succeeded and number >= goals // 2:
                times[client].append(time.monotonic() - sent)
    return [median(seconds or [0]) * 1000 for seconds in times.values()]


def _reset(client, roadmap, agv):
    assert client.set(**VEHICLE, pivot_overhead=0, heuristic='auto', closed_edges=['']).successful
    assert client.reload(roadmap).success
    if HAS_DYNAMIC_EDGES:
        assert client.adjust(costs={int(lane.id): 0.0 for lane in roadmap.edges()})
    client.transform('map', 'odom', *ODOM)
    client.stand_at(*in_odom(*agv))
