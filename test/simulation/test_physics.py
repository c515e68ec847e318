"""One trip of the benchmark on MuJoCo, on its hardest bases, each measured first."""

import math
import sys
from pathlib import Path

import pytest
from sketches import sketch

from agv_turn_planner import Planner

pytest.importorskip('mujoco', reason='MuJoCo is not installed; `make test` installs it')
sys.path.append(str(Path(__file__).parents[2]))
physics = pytest.importorskip(
    'benchmarks.physics', reason='the benchmarks are not beside the tests'
)

ROADMAP = sketch('A>B B>C', A=(0, 0), B=(9, 0), C=(9, 3))
TRIP = physics.Trip(Planner(ROADMAP), physics.Pose(0, 0, 1), (9, 3), math.pi, None, seed=0)


@pytest.mark.parametrize('name', ['long-ramp', 'all'])
def test_it_keeps_to_its_targets(name):
    kind = physics.KINDS[name]
    vehicle, following = physics.settings(physics.survey(kind))
    assert vehicle.ramp_time == pytest.approx(0.5, abs=0.05)
    assert vehicle.wheel_separation == pytest.approx(0.6 * (name == 'all'), abs=0.02)
    outcome = physics.drive(TRIP, kind, vehicle, following)
    assert outcome.error is None
    assert outcome.accuracy.stop_miss < kind.targets.stop_miss
    assert outcome.accuracy.lane_miss < kind.targets.lane_miss
    assert outcome.late < kind.targets.late
    assert not outcome.complaints
