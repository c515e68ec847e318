"""Which replans the demo counts as having made the trip longer."""

import pytest

from agv_turn_planner.ros.demo.arrival_times import lasting_delays


@pytest.mark.parametrize(
    ('arrivals', 'delays'),
    [
        ([], []),
        ([50, 50, 49.3, 50, 50], [0, 0, 0, 0]),  # just before a stop
        ([50, 49.3, 51, 51, 50, 50], [0, 0, 0, 0, 0]),  # and then in its pivot
        ([50, 50, 58, 58], [0, 8, 0]),  # a detour
    ],
)
def test_only_a_delay_that_lasts_counts(arrivals, delays):
    assert lasting_delays(arrivals) == delays
