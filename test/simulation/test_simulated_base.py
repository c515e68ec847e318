import math
from dataclasses import replace

import numpy as np
import pytest

from agv_turn_planner import SettingError, Vehicle
from agv_turn_planner.control.kinematics import STOP, Pose, Velocity
from agv_turn_planner.simulation.simulated_base import Imperfections, SimulatedBase

HEAVY = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0)
NOISY = Imperfections(position_noise=0.01, yaw_noise=math.radians(0.5))


def commanded(*velocity, flaws=None):
    base = SimulatedBase(HEAVY, Pose(0, 0, 0), flaws)
    base.command(Velocity(*velocity))
    return base


def test_it_responds_after_its_delay_at_its_acceleration_and_keeps_the_last_command():
    base = commanded(9.0, 0.0)
    base.advance(0.1)
    assert (base.velocity, base.is_at_rest) == (STOP, False)
    base.advance(2.0)
    assert (base.pose.x, base.velocity.speed) == pytest.approx((1.0, 1.0))
    base.advance(11.0)
    assert (base.pose.x, base.velocity.speed) == pytest.approx((17.25, 1.5))


def test_it_brakes_at_its_deceleration_before_it_backs_up():
    vehicle = Vehicle(max_acceleration=0.5, max_deceleration=1.0, max_rotation_acceleration=1.0)
    base = SimulatedBase(vehicle, Pose(0, 0, 0), Imperfections(command_delay=0.0))
    base.command(Velocity(1.0, 0.0))
    base.advance(2.0)
    base.command(Velocity(-1.0, 0.0))
    base.advance(2.0)
    assert (base.pose.x, base.velocity.speed) == pytest.approx((1.25, -0.5))


def test_it_drives_a_circle():
    base = commanded(0.5, 1.0)
    base.advance(1.1)
    before = base.pose
    base.advance(math.pi)
    assert math.dist(before[:2], base.pose[:2]) == pytest.approx(1.0, abs=1e-3)


@pytest.mark.parametrize('velocity', [(0.029, -0.09), (math.nan, 1.0)])
def test_it_ignores_a_command_in_its_dead_band_or_one_that_is_not_finite(velocity):
    base = commanded(*velocity, flaws=Imperfections(min_speed=0.03, min_rotation_speed=0.1))
    base.advance(5.0)
    assert base.pose == (0, 0, 0)


def test_its_noise_is_in_what_it_reports_and_not_in_where_it_is():
    base = commanded(0.0, 0.0, flaws=NOISY)
    spread = np.std([base.measure() for _ in range(2000)], axis=0)
    assert spread == pytest.approx([0.01, 0.01, math.radians(0.5)], rel=0.1)
    assert base.pose == (0, 0, 0)


def test_it_has_mass():
    with pytest.raises(SettingError, match='max_acceleration'):
        SimulatedBase(Vehicle(), Pose(0, 0, 0))


def test_odometry_does_not_see_a_jump_of_the_pose():
    base = commanded(1.0, 0.0)
    base.pose = Pose(0, 2, math.pi / 2)
    base.advance(2.1)
    assert base.odometry_pose == pytest.approx((1, 0, 0))
    assert base.measure() == pytest.approx((0, 3, math.pi / 2))


def test_an_s_curve_costs_half_its_time_at_each_end_and_comes_to_rest():
    base = SimulatedBase(replace(HEAVY, ramp_time=0.4), Pose(0, 0, 0), Imperfections(0.0))
    base.command(Velocity(1.0, 0.0))
    base.advance(0.4)
    assert base.velocity.speed == pytest.approx(0.1, abs=0.002)
    base.advance(2.6)
    assert (base.pose.x, base.velocity.speed) == pytest.approx((1.8, 1.0), abs=0.005)
    base.command(STOP)
    base.advance(2.45)
    assert base.is_at_rest
    assert base.pose.x == pytest.approx(3.0, abs=0.005)


def test_wheels_that_ramp_on_their_own_cannot_turn_at_full_acceleration():
    base = SimulatedBase(replace(HEAVY, wheel_separation=0.6), Pose(0, 0, 0))
    base.command(Velocity(1.5, 1.0))
    base.advance(2.1)
    assert base.velocity == pytest.approx((1.0, 0.0))
    base.advance(2.0)
    assert base.velocity == pytest.approx((1.35, 0.5))
