"""Run planner_node and follower_node through many goals, faults and signals; check each point."""

import argparse
import multiprocessing
import os
import random
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path
from pkgutil import resolve_name

# Each group has a process and a ROS domain of its own, and the follower drives until the rest end.
GROUPS = ('goals',), ('faults', 'signals'), ('follower',)
PARTS = [part for group in GROUPS for part in group]


def main():
    options, began = _options(), time.monotonic()
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, _interrupt)
    print(f'seed {options.seed}, load {os.getloadavg()[0]:.1f}', flush=True)
    os.environ.setdefault('AGV_TEST_PATIENCE', '180')  # s; a busy machine is slow to start a node
    context = multiprocessing.get_context('fork')  # safe, as nothing of ROS is loaded yet
    options.others_done, counts = context.Event(), context.Array('i', 2)
    groups = [[part for part in group if part in (options.only or PARTS)] for group in GROUPS]
    workers = [context.Process(target=_work, args=(parts, options, counts)) for parts in groups]
    try:
        for worker in workers:
            worker.start()
        for worker in workers:
            if worker is workers[-1]:
                options.others_done.set()
            worker.join(began + options.minutes * 60 - time.monotonic())
            if worker.exitcode is None:
                return f'MISS  not done in {options.minutes} min'
            if worker.exitcode:
                return f'MISS  a part ended with status {worker.exitcode}'
    finally:
        for worker in multiprocessing.active_children():
            worker.terminate()
    missed, held = counts
    print(f'{held} points hold and {missed} missed, in {time.monotonic() - began:.0f} s')
    return 1 if missed else 0


def _interrupt(*_):
    """Exit, which ends this process's nodes. A second signal must not cut that short."""
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: None)
    sys.exit(1 if multiprocessing.parent_process() else 'interrupted')


def _work(parts, options, counts):
    def tell(part, point, holds, figures):
        if holds is not None:
            with counts.get_lock():
                counts[bool(holds)] += 1
        label = {True: 'ok', False: 'MISS', None: '-'}[holds]
        sys.stdout.write(f'{part:<8} {label:>4}  {point}: {figures}\n')
        sys.stdout.flush()

    for part in parts:
        try:
            for verdict in _verdicts(part, options):
                tell(part, *verdict)
        except Exception:
            tell(part, 'broke off', False, f'\n{traceback.format_exc()}')


def _verdicts(part, options):
    from ros_harness import Planners, private_ros

    run = resolve_name(f'{__package__}.{part}:run')
    with private_ros(), tempfile.TemporaryDirectory() as folder, Planners(Path(folder)) as planners:
        options.folder = Path(folder)
        yield from run(planners, random.Random(options.seed), options)


def _options():
    parser = argparse.ArgumentParser('soak', description=__doc__)
    add = parser.add_argument
    add('--only', action='append', choices=PARTS, help='run this part; may be repeated')
    add('--goals', type=_count, default=20_000, help='goals to ask for (%(default)s)')
    add('--rounds', type=_count, default=2, help='least times that each fault comes (%(default)s)')
    add('--minutes', type=_count, default=120, help='give up after this long (%(default)s)')
    add('--seed', type=int, default=1, help='of the roadmaps, requests and changes (%(default)s)')
    options = parser.parse_args()
    if not (options.goals and options.minutes):
        parser.error('--goals and --minutes must be above zero')
    return options


def _count(text):
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f'{text!r} is not a whole number')
    return int(text)


if __name__ == '__main__':
    sys.exit(main())
