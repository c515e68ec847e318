"""The planner node learns from a trip that the follower drives."""

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from nav2_msgs.msg import SpeedLimit

from agv_turn_planner.control.kinematics import STOP


def learned(world):
    """Return the delays in the first of the planner's reports that is newer than this call."""
    reports = world.listen(DiagnosticArray, '/diagnostics')
    name = f'{world.namespace[1:]}/{world.planner.name}: delays'

    def ours():
        return [status for report in reports for status in report.status if status.name == name]

    world.until(lambda: len(ours()) > 1)
    return {pair.key: float(pair.value) for pair in ours()[-1].values}


@pytest.mark.parametrize('is_limited', [True, False])
def test_it_learns_a_delay_unless_a_limit_from_outside_holds(world, is_limited):
    limits = world.node.create_publisher(SpeedLimit, 'speed_limit', 1)
    assert world.planner.set(learn_delays=True).successful
    assert learned(world) == {}
    world.until(lambda: limits.get_subscription_count() == 2)
    limits.publish(SpeedLimit(speed_limit=1.4 * is_limited))
    world.put_at(30, 0, 0)
    world.navigate((34, 0), seconds=2)
    world.intervene = lambda _: STOP
    world.navigate((34, 0), seconds=3)
    world.intervene = lambda command: command
    world.navigate((34, 0))
    limits.publish(SpeedLimit())
    assert learned(world) == ({} if is_limited else {'K->L (s)': pytest.approx(4, abs=2.5)})
    assert world.planner.set(learn_delays=False).successful
    world.node.destroy_publisher(limits)
