"""The simulated world itself, on which the follower's tests and the soak rely."""

import signal

from follower_world import ROADMAP, running_follower, typed
from ros_harness import NO_TIMEOUTS, rows


def test_a_planner_that_is_slow_to_discover_the_world_still_learns_the_pose(
    start_planner, tmp_path
):
    planner = start_planner(ROADMAP, use_sim_time=True, **NO_TIMEOUTS)
    planner.close()  # as in the soak; with its last node, a process forgets what it has discovered
    planner.process.send(signal.SIGSTOP)
    with running_follower(tmp_path, planner) as world:
        world.until(world._clock.get_subscription_count)
        world.node.create_timer(1.0, lambda: planner.process.send(signal.SIGCONT))
        world.put_at(3, 0, 0)
        assert rows(world.route((14, 0)))[0] == (3, 0, 0)


def test_a_goals_last_command_is_not_taken_for_the_next_goals_first(world):
    world.put_at(1, 0, 0)
    for _ in range(20):
        world.follow(typed((1, 0), (9, 0)))
        count = len(world.commands)
        world.state()
        assert len(world.commands) == count
        world.run(0.2)
        world.wait(world.handle.cancel_goal_async())
        world.run()
