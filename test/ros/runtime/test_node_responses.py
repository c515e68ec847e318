"""An answer that DDS drops is sent again."""

import sys
import warnings
from queue import Queue
from types import SimpleNamespace

from lifecycle_msgs.srv import GetState
from nav2_msgs.action import ComputePathToPose
from rclpy.action import ActionClient
from ros_harness import LATCHED, PATIENCE, to_pose

from agv_turn_planner.ros.runtime.responses import send_response


def test_an_answer_is_sent_until_it_is_no_longer_dropped():
    tasks, attempts, complaints = Queue(), [], []

    def send():
        attempts.append('yes')
        if len(attempts) < 3:
            warnings.warn('failed to send response (timeout)', RuntimeWarning, stacklevel=1)

    loop = SimpleNamespace(soon=lambda *task: tasks.put(task))
    send_response(send, 'service', loop, SimpleNamespace(warning=complaints.append))
    for _ in range(2):
        function, *arguments = tasks.get(timeout=PATIENCE)
        function(*arguments)
    assert (attempts, complaints) == (['yes'] * 3, [])


def test_services_and_actions_try_again_and_say_when_they_give_up(start_planner, monkeypatch):
    program = (
        'from agv_turn_planner.ros import main; from agv_turn_planner.ros.runtime import responses;'
        'responses.RETRY_DELAYS = (0.01,); main.main()'
    )
    monkeypatch.setattr('ros_harness.node_command', lambda: [sys.executable, '-c', program])
    planner = start_planner()
    # With this QoS a request reaches the node, and the reader of its answer never matches.
    node, deaf = planner.node, LATCHED
    service = node.create_client(GetState, f'{planner.name}/get_state', qos_profile=deaf)
    action = ActionClient(
        node, ComputePathToPose, 'compute_path_to_pose', goal_service_qos_profile=deaf
    )
    planner.get_discovered()
    service.call_async(GetState.Request())
    action.send_goal_async(to_pose((3, 0), (0, 0, 0)))
    planner.logged("get_state' after 2 attempts")
    planner.logged("send_goal' after 2 attempts")
    assert 'RuntimeWarning' not in planner.process.log
    assert planner.state() == 'active'
    action.destroy()
