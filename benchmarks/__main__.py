"""`make bench`: prints the tables of docs/benchmarks.md, and exits 1 if a target is missed."""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from . import expansions, floor, ros_actions, ros_following, ros_idle, scale, speed
from .rows import HEADER


def main() -> int:
    sections = {
        'expansions': expansions.rows,
        'speed': lambda: speed.rows(options.warehouse),
        'round-trips': lambda: map(ros_actions.round_trips, (100, 1000)),
        'idle': lambda: [ros_idle.idle(), ros_idle.idle(with_scan=True)],
        'driving': lambda: [ros_following.driving()],
        'loading': scale.rows,
        'floor': floor.rows,
    }
    names = [*sections, 'acknowledgements', 'following', 'physics', 'lanes', 'growth']
    parser = argparse.ArgumentParser(prog='python -m benchmarks', description=__doc__)
    parser.add_argument('--only', nargs='+', choices=names, default=names, help='run just these')
    parser.add_argument(
        '--warehouse', type=Path, default=speed.WAREHOUSE, help='a Moving AI grid map'
    )
    options = parser.parse_args()

    missed = 0
    if chosen := [rows for name, rows in sections.items() if name in options.only]:
        print('Two figures are the median and the 99th percentile.\n', HEADER, sep='\n')
        for row in (row for rows in chosen for row in rows()):
            print(row, flush=True)
            missed += not row.is_met
    if 'acknowledgements' in options.only:
        times = ros_actions.acknowledgement_times()
        print('', ros_actions.acknowledgement_table(times), sep='\n', flush=True)
        missed += len(ros_actions.late_states(times))
    for name in 'following', 'physics', 'lanes':
        if name in options.only:
            print()
            # Imported here, so that the other tables need no MuJoCo.
            for line, is_met in import_module(f'.{name}', __package__).table():
                print(line, flush=True)
                missed += not is_met
    if 'growth' in options.only:
        print()
        for line in scale.growth_table():
            print(line, flush=True)
    return 1 if missed else 0


if __name__ == '__main__':
    sys.exit(main())
