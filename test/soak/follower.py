"""One follower drives trip after trip for the whole run, and three trips in four have a fault.

It gets a new plan each second, and a base with inertia, delay and noise. The points are judged from
that base's true motion. They hold when every trip arrives, whatever its fault; when the AGV keeps
within LIMITS to its goal, lanes, rules, accelerations and time; when it is silent at rest; when the
node does not grow; and when SIGTERM at speed ends with a stop and status 0.
"""

import math
import signal
import traceback
from collections import Counter, defaultdict
from itertools import count

from follower.follower_world import running_follower

from .answers import State
from .best_times import best_time, has_route
from .driver import VEHICLE, Driver, start_planner
from .driving_faults import FAULTS, at_speed
from .resources import growth, usage_of
from .signals import stop_driving
from .sites import random_sites
from .tracks import NEAR_LANE, measured
from .trips import Trip, random_start

FEWEST_FOR_GROWTH = 30  # trips
TRIP_TIMES = 8, 30  # s by the oracle; a trip is long enough for a fault, and the run has many

# What is measured on each trip, the most that it may be, and how the worst is told.
LIMITS = {
    'stops on the goal': (0.08, '{:.3f} m off'),
    'faces as asked': (0.07, '{:.3f} rad off'),
    'keeps to the lanes': (NEAR_LANE, '{:.3f} m off'),
    'keeps to their limits': (0.05, '{:.3f} m/s over'),
    'keeps to the pivot rules': (0, '{} steps against one'),
    'keeps to its accelerations': (0, '{} jolts'),
    'is silent at rest': (0, '{} commands'),
    'is on time with no fault': (0.1, "{:.1%} from the oracle's time"),
}


def run(planners, rng, options):
    """Yield each point, whether it holds, and its figures."""
    [site] = random_sites(rng, 1)
    planner = start_planner(planners, site)
    parameters = {'max_reverse_speed': VEHICLE.max_reverse_speed, 'enable_stamped_cmd_vel': True}
    with running_follower(options.folder, planner, **parameters) as world:
        trips = Trips(Driver(world, planners, site, rng), rng)
        yield from trips.work(options.rounds, options.others_done)
        yield from trips.points()
        yield from growth(trips.usage, len(trips.usage) >= FEWEST_FOR_GROWTH)
        yield _log(world.process.log)
        if options.rounds:
            yield 'SIGTERM at speed', *trips.end_by_signal()


class Trips:
    """A trip that fails is told of, and the AGV is then put at its goal."""

    def __init__(self, driver, rng):
        self.usage = []
        self._driver, self._rng = driver, rng
        self._figures, self._failures = defaultdict(list), defaultdict(list)
        self._faults, self._seconds = Counter(), 0.0
        self._place, _ = self._next_goal(None)
        driver.put_at(self._place)

    def work(self, rounds, others_done):
        """Yield the progress."""
        for number in count(1):
            times = {fault: self._faults[fault.name] for fault in FAULTS}
            rarest = [fault for fault in FAULTS if times[fault] == min(times.values())]
            if others_done.is_set() and number > 1 and times[rarest[0]] >= rounds:
                return
            self._trip(number, self._rng.choice(rarest) if rounds and number % 4 != 1 else None)
            self.usage.append(usage_of(self._driver.world.process.pid))
            if number % 10 == 0:
                figures = f'{self._failed} failed, {self.usage[-1].megabytes:.1f} MB'
                yield f'{number} trips', None, figures

    @property
    def _failed(self):
        return sum(map(len, self._failures.values()))

    def points(self):
        def examples(name):
            return ''.join(f'\n{failure}' for failure in self._failures[name][:2])

        failed = self._failed
        figures = f'{len(self.usage) - failed} of {len(self.usage)} trips, in {self._seconds:.0f} s'
        yield 'arrives', not failed, f'{figures} of simulated time{examples(None)}'
        for point, (most, form) in LIMITS.items():
            worst, trip = max(self._figures[point], default=(math.inf, 'no trip'))
            holds = bool(worst <= most)
            yield point, holds, f'at most {form.format(worst)}' + f', on {trip}' * (not holds)
        for name, times in sorted(self._faults.items()):
            yield name, not self._failures[name], f'{times} times{examples(name)}'

    def end_by_signal(self):
        driver = self._driver
        while True:
            self._place, _ = self._next_goal(self._place)
            driver.set_off(self._place)
            while not driver.world.ended.done():
                if at_speed(driver):
                    return stop_driving(driver.world, signal.SIGTERM)
                driver.navigate(0.5)

    def _trip(self, number, fault):
        driver, world, start = self._driver, self._driver.world, self._place
        self._place, best = self._next_goal(start)
        began, goal, before = world.base.time, self._place, driver.fault
        try:
            driver.drive(goal, fault)
        except AssertionError:
            failure = f'{traceback.format_exc(limit=-3)}at {world.base.pose}'
        else:
            failure = None
        name, seconds = driver.fault and driver.fault.name, world.base.time - began
        trip = f'trip {number}, from {start[:2]} to {goal[:2]}, with {name or "no fault"}'
        trip += f', after {before.name}' if before else ''
        self._seconds += seconds
        self._faults.update([name] if name else [])
        if failure:
            self._failures[name].append(f'{trip}: {failure}')
            return driver.put_at(goal)
        measures = self._measures(goal, None if driver.fault else abs(seconds / best - 1))
        for point, value in zip(LIMITS, measures, strict=False):
            self._figures[point].append((value, trip))
        return None

    def _measures(self, goal, time_error):
        """Yield them in the order of LIMITS."""
        driver, world = self._driver, self._driver.world
        yield math.dist(world.base.pose[:2], driver.site.point(goal.place))
        yield abs(math.remainder(world.base.pose.yaw - math.radians(goal.heading), math.tau))
        yield from measured(driver.site, VEHICLE, world.track)
        yield driver.jolts
        world.idle(1)  # the result may have overtaken the last command
        driver.excuse_jolts()
        world.idle(4)
        yield len(world.commands)
        if time_error is not None:
            yield time_error

    def _next_goal(self, start):
        """Return a place from which there is a way back, and the oracle's time to it."""
        site, (shortest, longest) = self._driver.site, TRIP_TIMES
        while True:
            here, goal = start or random_start(self._rng, site), random_start(self._rng, site)
            if has_route(Trip(*here[:2]), State(site, VEHICLE, goal)):
                best = best_time(Trip(*goal[:2]), State(site, VEHICLE, here), longest)
                if shortest < best < longest:
                    return goal, best
            shortest, longest = shortest * 0.99, longest * 1.01  # some places have no such trip


def _log(log):
    lines = log.splitlines()
    others = [line for line in lines if not line.startswith(('[INFO]', '[WARN]'))]
    return 'log', not others, '\n        '.join([f'{len(lines)} lines', *others[:12]])
