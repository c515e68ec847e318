"""Two nodes that serve one action both answer each goal, and both say so."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav2_msgs.action import ComputePathToPose
from rclpy.action import ActionServer


def test_two_planners_in_one_namespace_both_warn_until_one_has_gone(start_planner):
    first = start_planner(arguments=['-r', '/diagnostics:=diagnostics'])
    reports = first.listen(DiagnosticArray, 'diagnostics')

    def level():
        statuses = reports[-1].status if reports else []
        return [status.level for status in statuses if status.name.endswith(': twin')]

    first.until(lambda: reports)
    assert not level()
    second = start_planner(name='planner_server', namespace=first.namespace)
    for planner in first, second:
        assert f'{first.namespace}/compute_path_to_pose' in planner.logged('also serves')
    first.until(lambda: level() == [DiagnosticStatus.WARN])
    assert second.process.stop() == 0
    first.until(lambda: level() == [DiagnosticStatus.OK])
    assert first.process.log.count('also serves') == 1

    stock = ActionServer(first.node, ComputePathToPose, 'compute_path_to_pose', print)
    first.until(lambda: level() == [DiagnosticStatus.WARN])
    stock.destroy()
