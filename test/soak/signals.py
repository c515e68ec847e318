"""SIGINT and SIGTERM in each state that a node can be in, and a restart after SIGKILL.

A point holds if the node exits 0 within LIMIT, with no traceback. That time is counted in the
processor time that the soak itself gets meanwhile, so that a busy machine is no miss.
"""

import re
import signal
import time
from contextlib import closing, suppress
from pathlib import Path

from follower.follower_world import running_follower, typed
from ros_harness import HUGE_ROADMAP, to_pose

from agv_turn_planner.control.kinematics import STOP

LIMIT = 2.0  # s
SIGNALS = signal.SIGINT, signal.SIGTERM


def run(planners, _rng, options):
    """Yield each state, whether the node left it properly, and its figures."""
    for reach in STATES:
        ends = []
        for number in SIGNALS:
            with closing(reach(planners)) as planner:
                ends.append(stop(planner.process, number))
        yield reach.__name__.replace('_', ' '), *_both(ends)
    yield _restart(planners)
    for point, end in ('follower at rest', _stop_at_rest), ('follower driving', _stop_on_a_line):
        ends = []
        for number in SIGNALS:
            with running_follower(options.folder) as world:
                world.put_at(0, 0, 0)
                ends.append(end(world, number))
        yield point, *_both(ends)


def stop(process, number):
    """Return whether it ends well on this signal, and how.

    The seconds are those of processor time that this thread gets meanwhile. They are real ones on
    a quiet machine, and a busy machine slows them as it does the node.
    """
    began = time.thread_time()
    process.send(number)
    while process.is_alive and time.thread_time() - began < LIMIT:
        pass
    seconds, status = time.thread_time() - began, None if process.is_alive else process.wait()
    error = ''.join(process.log.partition('Traceback')[1:])
    return status == 0 and not error, f'{number.name} gives {status} in {seconds:.2f} s{error}'


def stop_driving(world, number):
    """The base keeps its last command for ever, so that must be a stop."""
    assert world.commands[-1] != STOP
    process, world.process = world.process, None  # or the wait would end with the process
    holds, figures = stop(process, number)
    with suppress(AssertionError):
        world.until(lambda: world.commands[-1] == STOP, timeout=20)
    has_stopped = world.commands[-1] == STOP
    return holds and has_stopped, f'{figures}, {"after a" if has_stopped else "with no"} stop'


def _stop_at_rest(world, number):
    return stop(world.process, number)


def _stop_on_a_line(world, number):
    world.follow(typed((0, 0), (9, 0)))
    world.run(1.0)
    return stop_driving(world, number)


def _both(ends):
    return all(holds for holds, _ in ends), '; '.join(figures for _, figures in ends)


def _restart(planners):
    """The client is the one that lost its goal, as bt_navigator would be."""
    client = searching(planners)
    client.process.stop(signal.SIGKILL)
    began = time.monotonic()
    client.process = planners.start(namespace=client.namespace).process
    client.reach_restarted()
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
