"""What befalls the AGV on a trip. Each fault checks what the follower does while it lasts."""

import math
import signal
import time
from collections.abc import Callable
from contextlib import contextmanager
from copy import deepcopy
from typing import NamedTuple
from unittest.mock import patch

from action_msgs.msg import GoalStatus
from follower.follower_world import PERIOD, typed
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav2_msgs.action import FollowPath
from nav2_msgs.msg import SpeedLimit
from ros_harness import HAS_ERROR_CODES
from std_srvs.srv import Trigger

from agv_turn_planner.control.kinematics import STOP, Pose, Velocity

from .driver import VEHICLE, start_planner
from .trips import random_start

ODOM_TIMEOUT = 1.0  # s; the node's default
ALLOWANCE = 10.0  # s; the default movement_time_allowance
BRAKING = VEHICLE.max_speed / VEHICLE.max_acceleration + 1.5  # s until a goal ends, at most


class Fault(NamedTuple):
    cause: Callable
    moment: Callable

    @property
    def name(self):
        return self.cause.__name__.replace('_', ' ')


def at_speed(driver):
    return abs(driver.world.base.velocity.speed) > 0.7


def on_a_straight(driver):
    return at_speed(driver) and driver.is_on_a_straight


def speeding_up(driver):
    """With no pose, an AGV that had to brake already would overrun its stop."""
    speed, commands = driver.world.base.velocity.speed, driver.world.commands
    return 1.0 < speed < commands[-1].speed and driver.is_on_a_straight


def in_a_pivot(driver):
    speed, rotation_speed = driver.world.base.velocity
    return not speed and abs(rotation_speed) > 0.7


def setting_off(driver):
    speed, commands = driver.world.base.velocity.speed, driver.world.commands
    return 0.2 < speed < commands[-1].speed < 0.45 and driver.is_on_a_straight


def held(driver):
    """As by a collision monitor. The follower must not keep asking for its old speed."""
    with _intervening(driver, lambda _: STOP):
        driver.navigate(5.0)
    assert not driver.world.ended.done()
    assert abs(driver.world.commands[-1].speed) < 0.5, driver.world.commands[-1]


def held_in_a_pivot(driver):
    with _intervening(driver, lambda _: STOP):
        driver.navigate(3.0)


def held_for_too_long(driver):
    with _intervening(driver, lambda _: STOP):
        driver.navigate(ALLOWANCE - 1)
        assert not driver.world.ended.done()
        driver.run(1 + 2 * BRAKING)
        _assert_ended(driver, 'ABORTED', 'FAILED_TO_MAKE_PROGRESS')


def slowed(driver):
    with _intervening(driver, lambda command: Velocity(*(0.5 * part for part in command))):
        driver.navigate(3.0)


def speed_limit(driver):
    _limit_speed(driver, 0.25)
    driver.navigate(VEHICLE.max_speed / VEHICLE.max_acceleration)
    speed = driver.world.base.velocity.speed
    _limit_speed(driver, 0.0)
    assert abs(speed) < 0.26, speed


def cancelled(driver):
    world = driver.world
    assert world.wait(world.handle.cancel_goal_async()).goals_canceling
    driver.run(BRAKING)
    _assert_ended(driver, 'CANCELED')


def cancelled_in_a_pivot(driver):
    cancelled(driver)


def deactivated(driver):
    world, transition = driver.world, Transition(id=Transition.TRANSITION_DEACTIVATE)
    driver.count_jolts()
    began = time.monotonic()
    answer = world.call_async(ChangeState, '~/change_state', transition=transition)
    world.until(lambda: world.state() != 'active')
    try:
        driver.run(BRAKING)
        if time.monotonic() < began + BRAKING:  # later, it rightly gives up on so slow a clock
            driver.count_jolts()
        _assert_ended(driver, 'ABORTED', 'UNKNOWN', 'deactivated')
        assert world.wait(answer).success
        assert not world.send(FollowPath.Goal(path=driver.path)).accepted
    finally:
        assert world.wait(answer) and world.change_state('activate')
    driver.excuse_jolts()


def pose_lost(driver):
    driver.count_jolts()
    driver.world.has_pose = False
    driver.run(ODOM_TIMEOUT + 2 * PERIOD)
    _assert_ended(driver, 'ABORTED', 'TF_ERROR', 'odom_timeout')
    driver.world.has_pose = True
    driver.world.idle(2)
    driver.excuse_jolts()


def pose_holds_nan(driver):
    """Those samples are dropped, and it drives on."""
    with patch.object(driver.world, 'correction', lambda *_: (math.nan, 0.0, 0.0)):
        driver.run(2 * PERIOD)
    assert not driver.world.ended.done()


def pose_jumps(driver):
    world = driver.world
    with patch.object(world, 'correction', lambda x, y, yaw: (x + 1.0, y - 1.0, yaw)):
        driver.run(BRAKING)
        _assert_ended(driver, 'ABORTED', 'NO_VALID_CONTROL', 'max_pose_jump')
    world.idle(2)
    world.follow(driver.path)
    _assert_ended(driver, 'ABORTED', 'NO_VALID_CONTROL', 'max_pose_jump')
    assert 'cleared' in world.call(Trigger, '~/reset').message


def odometry_freezes(driver):
    """Localisation, which goes by odometry, stands still too. Both come back at rest."""
    world = driver.world
    driver.count_jolts()
    odometry, (x, y, yaw), speed = world.odometry(), world.base.pose, world.base.velocity.speed
    with (
        patch.object(world, 'odometry', lambda: odometry),
        patch.object(world.base, 'measure', lambda: Pose(x, y, yaw)),
    ):
        driver.run(BRAKING)
        _assert_ended(driver, 'ABORTED', 'TF_ERROR', 'odometry has stood still')
    assert math.dist((x, y), world.base.pose[:2]) < speed**2 / (2 * VEHICLE.max_acceleration) + 1
    world.idle(2)
    driver.excuse_jolts()


def held_by_a_scanner(driver):
    """The follower does not hear of that."""
    with patch.object(driver.world, 'intervene', lambda command: driver.pass_on(command) and STOP):
        driver.navigate(6.0)
    assert not driver.world.ended.done()
    driver.excuse_jolts()


def bad_paths(driver):
    """The first one brings the AGV to rest along its old path, and none sets it going."""
    world, untimed, (x, y, _) = driver.world, deepcopy(driver.path), driver.world.base.pose
    for each in untimed.poses:
        each.pose.position.y += 50
    goals = [
        (typed(), {}, 'INVALID_PATH'),
        (typed((x, y), (math.nan, y)), {}, 'INVALID_PATH'),
        (typed((x, y), (1e300, y)), {}, 'INVALID_PATH'),
        (typed((x, 50), (x, 60)), {}, 'INVALID_PATH'),
        (typed((0, 0), (1, 0), frame='base_link'), {}, 'INVALID_PATH'),
        (typed((x, y), frame='nowhere'), {}, 'TF_ERROR'),
        (driver.path, {'controller_id': 'MPPI'}, 'INVALID_CONTROLLER'),
        (untimed, {}, 'PATIENCE_EXCEEDED'),
    ]
    for path, fields, code in driver.rng.sample(goals, len(goals)):
        goal = FollowPath.Goal(path=path, **fields)
        handle = world.wait(world.action(goal).send_goal_async(goal))
        response = world.wait(handle.get_result_async())
        assert response.status == GoalStatus.STATUS_ABORTED, (code, response)
        if HAS_ERROR_CODES:
            assert response.result.error_code == getattr(response.result, code), (code, response)
        driver.run(BRAKING)
        _assert_ended(driver, 'ABORTED')


def others_ask_for_routes(driver):
    """Their trajectories come between a route and its goal, and have the same stamp."""
    path = driver.world.route(driver.goal)
    for _ in range(12):
        start, goal = (random_start(driver.rng, driver.site) for _ in range(2))
        driver.world.plan(*((*driver.site.point(at.place), at.heading) for at in (goal, start)))
    driver.follow(path)


def follower_paused(driver):
    """By SIGSTOP, while the base keeps its last command."""
    world = driver.world
    driver.count_jolts()
    world.process.send(signal.SIGSTOP)
    try:
        for _ in range(5):
            world._pass_time()
    finally:
        world.process.send(signal.SIGCONT)
    driver.wait_for_command()
    driver.excuse_jolts()


def planner_killed(driver):
    """By SIGKILL. The follower drives on, and then takes the routes of a new planner."""
    world = driver.world
    world.planner.process.stop(signal.SIGKILL)
    driver.run(1.0)
    world.planner = start_planner(driver.planners, driver.site, world.namespace)
    world.get_discovered()
    world.reach_restarted()
    driver.run(0.25)


@contextmanager
def _intervening(driver, change):
    driver.world.intervene = lambda command: driver.pass_on(change(command))
    yield
    driver.world.intervene = driver.pass_on


def _limit_speed(driver, speed):
    driver.speed_limits.publish(SpeedLimit(speed_limit=speed))
    driver.world.state()


def _assert_ended(driver, *how):
    """The goal has ended, and with no more than stops the AGV comes to rest."""
    world = driver.world
    world.assert_ended(*how)
    count = len(world.commands)
    for _ in range(round(BRAKING / PERIOD)):
        world.idle(1)
        if world.base.is_at_rest:
            break
    assert world.base.is_at_rest, world.base.velocity
    assert set(world.commands[count:]) <= {STOP}


FAULTS = [
    Fault(held, on_a_straight),
    Fault(held_in_a_pivot, in_a_pivot),
    Fault(held_for_too_long, on_a_straight),
    Fault(slowed, on_a_straight),
    Fault(speed_limit, at_speed),
    Fault(cancelled, at_speed),
    Fault(cancelled_in_a_pivot, in_a_pivot),
    Fault(deactivated, on_a_straight),
    Fault(pose_lost, on_a_straight),
    Fault(pose_holds_nan, on_a_straight),
    Fault(pose_jumps, on_a_straight),
    Fault(odometry_freezes, speeding_up),
    Fault(held_by_a_scanner, on_a_straight),
    Fault(bad_paths, at_speed),
    Fault(others_ask_for_routes, at_speed),
    Fault(follower_paused, setting_off),
    Fault(planner_killed, at_speed),
]
