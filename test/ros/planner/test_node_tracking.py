"""compute_and_track_route, with the test as the AGV."""

import pytest
from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient

from agv_turn_planner.ros.runtime.distributions import COMPUTE_AND_TRACK_ROUTE as TRACK

pytestmark = pytest.mark.skipif(not TRACK, reason='this nav2_msgs has no ComputeAndTrackRoute')

#  5 - 4
#  |   |
#  2 - 3
#  |
#  1
SITE = """
vertices: {1: [0, -5], 2: [0, 0], 3: [5, 0], 4: [5, 5], 5: [0, 5]}
edges: [{from: 1, to: 2, id: 12}, {from: 2, to: 3, id: 23}, {from: 3, to: 4, id: 34},
        {from: 2, to: 5, id: 25}, {from: 5, to: 4, id: 54}]
"""


def test_it_tells_of_each_node_and_each_new_route(planner):
    assert planner.reload(SITE).success
    client, heard = ActionClient(planner.node, TRACK, 'compute_and_track_route'), []
    planner.until(client.server_is_ready)
    planner.get_discovered()

    def send(**fields):
        sent = client.send_goal_async(TRACK.Goal(**fields), lambda it: heard.append(it.feedback))
        return planner.wait(sent).get_result_async()

    def newest():
        [last] = heard[-1:] or [TRACK.Feedback()]
        return last.last_node_id, last.current_edge_id, last.next_node_id, last.rerouted

    planner.stand_at(0, -5, 90)
    assert planner.wait(send(start_id=4, goal_id=1)).status == GoalStatus.STATUS_ABORTED
    replaced, ended = send(start_id=1, goal_id=2), send(start_id=1, goal_id=4)
    assert planner.wait(replaced).status == GoalStatus.STATUS_ABORTED
    planner.until(lambda: newest() == (1, 12, 2, False) and len(heard[-1].route.nodes) == 4)
    assert heard[-2].rerouted
    assert [node.nodeid for node in heard[-1].route.nodes] == [1, 2, 5, 4]

    planner.stand_at(0, -3, 90)
    assert planner.set(closed_edges=['54']).successful
    planner.until(lambda: newest() == (0, 0, 2, True))
    assert heard[-1].path.poses[0].pose.position.y == pytest.approx(-3)
    for place, told in ((1, 0, 0), (2, 23, 3)), ((5, 1, 90), (3, 34, 4)), ((5, 5, 90), (4, 0, 0)):
        planner.stand_at(*place)
        planner.until(lambda told=told: newest() == (*told, False))
    assert planner.wait(ended).status == GoalStatus.STATUS_SUCCEEDED
    client.destroy()
