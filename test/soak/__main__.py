"""Run planner_node through many goals, faults and signals, and check each point."""

import argparse
import os
import random
import signal
import sys
import tempfile
import time
import traceback
from pathlib import Path

from ros_harness import Planners, private_ros

from . import faults, goals, signals

PARTS = {'goals': goals.run, 'faults': faults.run, 'signals': signals.run}


def main():
    options = _options()
    verdicts, began = [], time.monotonic()

    def tell(point, holds, figures):
        verdicts.append(holds)
        label = {True: 'ok', False: 'MISS', None: '-'}[holds]
        print(f'{label:>4}  {point}: {figures}', flush=True)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGALRM, lambda *_: sys.exit(f'MISS  not done in {options.minutes} min'))
    signal.alarm(options.minutes * 60)
    with private_ros(), tempfile.TemporaryDirectory() as folder:
        for part in options.only or PARTS:
            print(f'{part} (seed {options.seed}, load {os.getloadavg()[0]:.1f})', flush=True)
            try:
                with Planners(Path(folder)) as planners:
                    for verdict in PARTS[part](planners, random.Random(options.seed), options):
                        tell(*verdict)
            except Exception:
                tell(part, False, f'broke off\n{traceback.format_exc()}')
    held, missed = verdicts.count(True), verdicts.count(False)
    print(f'{held} points hold and {missed} missed, in {time.monotonic() - began:.0f} s')
    return 1 if missed else 0


def _options():
    parser = argparse.ArgumentParser('soak', description=__doc__)
    add = parser.add_argument
    add('--only', action='append', choices=PARTS, help='run this part; may be repeated')
    add('--goals', type=_count, default=20_000, help='goals to ask for (%(default)s)')
    add('--rounds', type=_count, default=2, help='times that each fault comes (%(default)s)')
    add('--minutes', type=_count, default=20, help='give up after this long (%(default)s)')
    add('--seed', type=int, default=1, help='of the roadmaps, requests and changes (%(default)s)')
    return parser.parse_args()


def _count(text):
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f'{text!r} is not a whole number above zero')
    return int(text)


if __name__ == '__main__':
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit('interrupted')
