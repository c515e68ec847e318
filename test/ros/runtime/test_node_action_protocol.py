"""The action server keeps to ROS's protocol, for any client."""

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from builtin_interfaces.msg import Time
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from rclpy.action import get_action_server_names_and_types_by_node
from ros_harness import LATCHED, LONG_TRIP, to_pose
from unique_identifier_msgs.msg import UUID

ACTION = 'compute_path_through_poses/_action'
UNKNOWN = UUID(uuid=[7] * 16)
CODES = CancelGoal.Response


def cancel(planner, **info):
    response = planner.call(CancelGoal, f'{ACTION}/cancel_goal', goal_info=GoalInfo(**info))
    return response.return_code, [each.goal_id for each in response.goals_canceling]


def test_the_graph_lists_the_action(planner):
    def listed():
        names = planner.node.get_node_names_and_namespaces()
        who = planner.name, planner.namespace
        return who in names and dict(get_action_server_names_and_types_by_node(planner.node, *who))

    name = f'{planner.namespace}/compute_path_to_pose'
    assert planner.until(listed)[name] == ['nav2_msgs/action/ComputePathToPose']


def test_goals_are_canceled_by_id_by_stamp_or_all_at_once(planner):
    statuses = planner.listen(GoalStatusArray, f'{ACTION}/status', LATCHED)
    first, second = planner.start_long_plan(), planner.send(LONG_TRIP)
    assert cancel(planner, goal_id=UNKNOWN) == (CODES.ERROR_UNKNOWN_GOAL_ID, [])
    assert cancel(planner, stamp=Time(sec=1)) == (CODES.ERROR_NONE, [])
    assert cancel(planner, stamp=first.stamp) == (CODES.ERROR_NONE, [first.goal_id])
    assert planner.outcome(first).status == GoalStatus.STATUS_CANCELED
    assert cancel(planner, goal_id=first.goal_id) == (CODES.ERROR_GOAL_TERMINATED, [])
    third = planner.send(LONG_TRIP)
    assert cancel(planner) == (CODES.ERROR_NONE, [second.goal_id, third.goal_id])
    canceled = GoalStatus.STATUS_CANCELED
    ended = [
        GoalStatus(goal_info=GoalInfo(goal_id=each.goal_id, stamp=each.stamp), status=canceled)
        for each in (first, second, third)
    ]
    planner.until(lambda: statuses and statuses[-1].status_list[-3:] == ended)


def test_an_unknown_goal_has_no_result(planner):
    service = ComputePathThroughPoses.Impl.GetResultService
    response = planner.call(service, f'{ACTION}/get_result', goal_id=UNKNOWN)
    assert response.status == GoalStatus.STATUS_UNKNOWN


def test_a_goal_id_is_taken_once_and_its_result_as_often_as_asked(planner):
    goal = to_pose((3, 0), (0, 0, 0))
    handle = planner.send(goal)
    assert planner.outcome(handle).rows == planner.outcome(handle).rows
    service, name = ComputePathToPose.Impl.SendGoalService, 'compute_path_to_pose/_action/send_goal'
    assert not planner.call(service, name, goal_id=handle.goal_id, goal=goal).accepted


def test_in_a_flood_of_goals_only_results_that_were_sent_make_room(planner):
    goal = to_pose((1, 0), (0, 0, 0))
    sent = planner.send(goal)
    assert planner.outcome(sent).succeeded
    unsent = planner.send(goal)
    planner.until(lambda: unsent.status == GoalStatus.STATUS_SUCCEEDED)
    for _ in range(20):
        planner.ask(goal)
    assert planner.outcome(unsent).succeeded
    assert planner.outcome(sent).status == GoalStatus.STATUS_UNKNOWN
