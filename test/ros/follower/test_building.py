"""The real planner, follower and attendant in a building."""

import json
import signal

import pytest
from follower_world import LIMITS, running_follower
from ros_harness import LATCHED, NO_TIMEOUTS, Planners
from std_msgs.msg import String

ROADMAP = """version: 3
vertices:
  {A: {x: 0, y: 0, level: L1}, B: {x: 1, y: 0, level: L1},
   C: {x: 1, y: 0, level: L2}, D: {x: 2, y: 0, level: L2}, E: {x: 2, y: 0, level: L1}}
edges:
  - {from: A, to: B, hold: lift@L1, wait: 1}
  - {from: B, to: C, hold: lift@L2, wait: 1}
  - {from: C, to: D, hold: lift@L2}
  - [B, E]
"""


def test_a_ride_outlasts_the_planner_and_the_levels_follow_it(ros, tmp_path):
    given = {'use_sim_time': True, **NO_TIMEOUTS, **LIMITS, 'loads.drum.max_speed': 0.4}
    with Planners(tmp_path) as planners:
        planner = planners.start(ROADMAP, **given)
        with running_follower(tmp_path, planner) as world:
            statuses = world.listen(String, 'agv_status', LATCHED)
            asked, done = world.listen(String, 'hold_request'), world.listen(String, 'hold_done')
            releases = world.node.create_publisher(String, 'hold_release', 10)
            world.until(lambda: releases.get_subscription_count() == 2)
            world.put_at(0, 0, 0)

            def status():
                return json.loads(statuses[-1].data)

            def go_on(seconds, release=None):
                for _ in range(seconds):
                    if release:
                        releases.publish(String(data=release))
                    world.navigate((2, 0), seconds=1)
                    if world.ended.done():
                        return

            assert not world.plan((2, 0)).succeeded
            assert "'L1', 'L2'" in planner.set(current_level='roof').reason
            assert "'empty', 'drum'" in planner.set(load='crate').reason
            assert planner.set(current_level='L1', goal_level='L2', load='drum').successful
            go_on(1)
            assert (world.base.pose.x, asked[-1].data) == (0, 'lift@L1')
            assert (status()['state'], status()['reason']) == ('waiting', "the hold 'lift@L1'")
            go_on(5, 'lift@L1')
            assert status()['riding'] and [each.data for each in done] == ['lift@L1']
            assert max(world.track[:, 4]) == pytest.approx(0.4, abs=0.01)

            # The new planner's own parameter is stale, and it has no goal_level.
            planner.process.stop(signal.SIGKILL)
            planner = planners.start(
                ROADMAP, namespace=world.namespace, current_level='L1', **given
            )
            world.planner = planner
            world.get_discovered()
            world.reach_restarted()
            world.until(lambda: planner.get('goal_level') == 'L2')
            world.until(lambda: releases.get_subscription_count() >= 2)
            world.until(lambda: world.step() or world.plan((2, 0)).succeeded)  # it has a pose
            world.correction = lambda x, y, yaw: (x + 20, y, yaw)  # a new map, and no pose on it
            go_on(1)
            world.correction = lambda *same: same
            world.run(0.2)
            assert world.base.pose.x == pytest.approx(1, abs=0.02) and not world.ended.done()
            go_on(8, 'lift@L2')
            world.assert_arrived(2, 0)
            assert (status()['level'], status()['last_vertex']) == ('L2', 'D')
            world.until(lambda: planner.get('goal_level') == '')
            assert planner.get('current_level') == 'L2'
