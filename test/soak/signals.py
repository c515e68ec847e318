"""SIGINT and SIGTERM in each state that the node can be in, and a restart after SIGKILL."""

import re
import signal
import time
from pathlib import Path

from ros_harness import HUGE_ROADMAP, to_pose

LIMIT = 2.0  # s


def run(planners, _rng, _options):
    """Yield each state, whether the node left it properly, and its figures."""
    for reach in STATES:
        ends = {
            number: _stop(reach(planners), number) for number in (signal.SIGINT, signal.SIGTERM)
        }
        holds = all(end[0] == 0 and end[1] < LIMIT and not end[2] for end in ends.values())
        figures = ('{} gives {} in {:.2f} s{}'.format(n.name, *end) for n, end in ends.items())
        yield reach.__name__.replace('_', ' '), holds, '; '.join(figures)
    yield _restart(planners)


def _stop(planner, number):
    """Return the exit status, the seconds that it took, and any traceback."""
    began = time.monotonic()
    status = planner.process.stop(number)
    seconds = time.monotonic() - began
    planner.close()
    return status, seconds, ''.join(planner.process.log.partition('Traceback')[1:])


def _restart(planners):
    """The client is the one that lost its goal, as bt_navigator would be."""
    client = searching(planners)
    client.process.stop(signal.SIGKILL)
    began = time.monotonic()
    client.process = planners.start(namespace=client.namespace).process
    client.get_discovered()
    corners = client.plan((10, 10), start=(0, 0, 0)).corners
    return 'SIGKILL', corners == 'ABC', f'a restart serves in {time.monotonic() - began:.1f} s'


def importing(planners):
    """Before Python has run the program's first line, a signal is not the program's to handle."""
    planner = planners.start(wait=False)
    status = Path(f'/proc/{planner.process.pid}/status')

    def catches_sigterm():
        return int(re.search(r'SigCgt:\s*(\w+)', status.read_text())[1], 16) >> 14 & 1

    planner.until(catches_sigterm)
    return planner


def unconfigured(planners):
    return planners.start(autostart=False)


def configuring(planners):
    planner = planners.start(HUGE_ROADMAP, wait=False)
    planner.until(lambda: planner.state() == 'configuring')
    return planner


def inactive(planners):
    planner = unconfigured(planners)
    assert planner.change_state('configure')
    return planner


def active(planners):
    return planners.start()


def waiting_for_odometry(planners):
    planner = planners.start()
    planner.send(to_pose((10, 0)))
    return planner


def searching(planners):
    planner = planners.start()
    planner.start_long_plan()
    return planner


def reloading(planners):
    planner = planners.start()
    planner.reload_async(HUGE_ROADMAP)
    planner.state()
    return planner


def finalized(planners):
    planner = planners.start()
    assert planner.change_state('active_shutdown')
    return planner


STATES = [
    importing,
    unconfigured,
    configuring,
    inactive,
    active,
    waiting_for_odometry,
    searching,
    reloading,
    finalized,
]
