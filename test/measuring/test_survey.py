"""The survey and its fit, on simulated bases whose limits are known."""

from dataclasses import replace

import numpy as np
import pytest
import yaml

from agv_turn_planner import Vehicle
from agv_turn_planner.control.kinematics import STOP, Pose
from agv_turn_planner.measuring.advice import parameter_lines
from agv_turn_planner.measuring.fit import fit
from agv_turn_planner.measuring.survey import SIDE_ROOM, Bounds, Survey, SurveyError
from agv_turn_planner.simulation.simulated_base import Imperfections, SimulatedBase

HEAVY = Vehicle(1.5, 1.0, max_acceleration=0.5, max_rotation_acceleration=1.0)
BOUNDS = Bounds(5.0, 1.5, 0.5, 1.0)


def surveyed(base, bounds=BOUNDS, sense=lambda base: base.pose):
    survey, track = Survey(bounds), []
    while not survey.is_done:
        base.command(survey.command(sense(base), base.time, base.time))
        base.advance(0.05)
        track.append((*base.pose[:2], *base.velocity))
    x, y, speeds, rates = np.array(track).T
    assert -SIDE_ROOM < x.min() < x.max() < bounds.distance
    assert np.abs(y).max() < SIDE_ROOM
    assert -bounds.max_reverse_speed - 0.01 < speeds.min() < speeds.max() < bounds.max_speed + 0.01
    assert np.abs(rates).max() < bounds.max_rotation_speed + 0.01
    assert base.velocity == pytest.approx(STOP, abs=0.01)
    return fit(survey.record)


@pytest.mark.parametrize(
    ('changes', 'delay', 'bounds'),
    [
        ({}, 0.1, BOUNDS),
        ({'ramp_time': 0.5, 'max_deceleration': 0.8}, 0.3, BOUNDS),
        ({'max_acceleration': 0.15, 'max_rotation_acceleration': 0.2}, 0.5, Bounds(2.0)),
        ({'max_acceleration': 2.0, 'max_rotation_acceleration': 3.0}, 0.0, BOUNDS),
        ({'wheel_separation': 0.5, 'max_rotation_acceleration': 2.0}, 0.1, BOUNDS),
        ({'wheel_separation': 1.0, 'ramp_time': 0.3}, 0.2, Bounds(3.0)),
    ],
)
def test_it_finds_the_limits_within_its_floor(changes, delay, bounds):
    real = replace(HEAVY, **changes)
    found = surveyed(SimulatedBase(real, Pose(0, 0, 0), Imperfections(delay)), bounds)
    assert (found.reverse is None) == (not bounds.max_reverse_speed)
    sections = yaml.safe_load(parameter_lines(found, 'base_link'))
    told = replace(HEAVY, **sections['/**']['ros__parameters'])
    assert (*told.ramps, *told.pivot_ramps) == pytest.approx(
        (*real.ramps, *real.pivot_ramps), rel=0.04
    )
    assert told.ramp_time == pytest.approx(real.ramp_time, abs=0.04)
    assert told.wheel_separation == pytest.approx(real.wheel_separation, rel=0.04)
    assert sections['controller_server']['ros__parameters'] == pytest.approx(
        {'command_delay': delay, 'min_speed': 0, 'min_rotation_speed': 0}, abs=0.025
    )


def test_it_finds_a_dead_band_weak_brakes_in_reverse_and_a_frame_off_the_axle():
    base = SimulatedBase(HEAVY, Pose(0, 0, 0), Imperfections(0.1, 0.03, 0.1))

    def sense(base):
        base._motors[0].deceleration = 0.125 if base.velocity.speed < 0 else 0.5
        return base.pose.moved(0.3, 0.0)

    found = surveyed(base, sense=sense)
    assert (*found.forward, *found.reverse) == pytest.approx((0.5, 0.5, 0.5, 0.125), rel=0.02)
    assert 0.03 <= found.least.speed < 0.04
    assert 0.1 <= found.least.rotation_speed < 0.13
    lines = parameter_lines(found, 'base_link')
    assert 'max_deceleration: 0.12' in lines
    assert 'base_link is 0.30 m ahead of the axle and 0.00 m left' in lines


@pytest.mark.parametrize('frozen_from', [0.0, 1.0])
def test_it_gives_up_when_odometry_freezes(frozen_from):
    base = SimulatedBase(HEAVY, Pose(0, 0, 0))
    with pytest.raises(SurveyError, match='does not move as commanded'):
        surveyed(base, sense=lambda base: base.pose._replace(x=min(base.pose.x, frozen_from)))
    assert base.pose.x < frozen_from + 0.4


def test_it_gives_up_when_the_agv_veers_off_its_floor():
    base = SimulatedBase(HEAVY, Pose(0, 0, 0))
    with pytest.raises(SurveyError, match='has left its floor'):
        surveyed(base, sense=lambda base: base.pose._replace(y=0.3 * base.pose.x))
