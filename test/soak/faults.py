"""The world misbehaves, again and again, around nodes that are never restarted.

Each fault questions the node while it lasts. Once it has ended, the node must serve at once.

A point holds if, besides, no route came from a pose that cannot be trusted, and the log got about
one line for each request.
"""

import json
import math
import time
import traceback
from contextlib import contextmanager

import yaml
from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from ros_harness import NO_TIMEOUTS, SQUARE, grid, pose
from rosgraph_msgs.msg import Clock

GOAL = (10, 0, 0)
TIMEOUT = 1.0  # s, for odometry and for TF
HOLD = TIMEOUT + 0.2  # s that a fault lasts before the first question
QUESTIONS = 3
SPARE_LINES = 15  # of log, for a fault's own reloads and requests
ODOM_X = 1  # m from the map's origin to the odometry's


def run(planners, rng, options):
    """Yield each fault, whether the node bore it, and its figures."""
    real = World(planners.start(**NO_TIMEOUTS), rng)
    # Its clock waits for its streams.
    timeouts = {**NO_TIMEOUTS, 'odom_timeout': TIMEOUT, 'transform_timeout': TIMEOUT}
    simulated = Simulation(planners.start(use_sim_time=True, **timeouts), rng)
    faults = [(real, fault) for fault in FAULTS] + [(simulated, f) for f in CLOCK_FAULTS]
    for _ in range(options.rounds):
        for world, fault in rng.sample(faults, len(faults)):
            name = fault.__name__.replace('_', ' ')
            try:
                yield name, *world.check(fault)
            except AssertionError:
                yield name, False, f'\n{traceback.format_exc(limit=-3)}'


class World:
    """An AGV on SQUARE's lane from A to B, which stands somewhere new after each fault."""

    def __init__(self, planner, rng):
        self.planner, self.rng = planner, rng
        self.x, self._asked = 2, 0

    def check(self, fault):
        self._recover()
        process, self._asked = self.planner.process, 0
        process.log_start += len(process.log)
        fault(self)
        self._recover()
        lines = process.log.splitlines()
        holds = len(lines) <= self._asked + SPARE_LINES and 'Traceback' not in process.log
        return holds, f'{len(lines)} log lines for {self._asked} goals'

    def ask(self):
        self._asked += 1
        return self.planner.plan(GOAL)

    def hold(self):
        end = time.monotonic() + HOLD
        self.planner.until(lambda: time.monotonic() > end)

    @contextmanager
    def with_timeout(self, name):
        assert self.planner.set(**{name: TIMEOUT}).successful
        try:
            yield
        finally:
            assert self.planner.set(**{name: NO_TIMEOUTS[name]}).successful

    def refuses(self, *words):
        self.hold()
        for _ in range(QUESTIONS):
            self.ask().assert_failed('TF_ERROR', *words)

    def serves(self, x):
        for _ in range(QUESTIONS):
            rows = self.ask().rows
            assert (rows[0], rows[-1]) == ((x, 0, 0), GOAL), rows[0]

    def stream(self, stamp=None):
        self.planner.transform('map', 'odom', ODOM_X, 0, 0, stamp=stamp)
        self.planner.stand_at(self.x - ODOM_X, 0, 0, frame='odom', stamp=stamp)

    def _recover(self):
        self.x = self.rng.choice([x for x in range(2, 8) if x != self.x])
        self.stream()
        self.serves(self.x)


class Simulation(World):
    """Its clock moves only when it is set."""

    def __init__(self, planner, rng):
        super().__init__(planner, rng)
        self._clock = planner.node.create_publisher(Clock, 'clock', 1)
        self.now = 1000

    def set_clock(self, seconds):
        def stamp():
            self._clock.publish(Clock(clock=Time(sec=seconds)))
            self._asked += 1
            return self.planner.plan(GOAL, start=(9, 0, 0)).result.path.header.stamp

        self.now = seconds
        self.planner.until(lambda: stamp() == Time(sec=seconds))

    def stream(self):
        self.set_clock(self.now + 10)
        super().stream(Time(sec=self.now))


def odometry_stops(world):
    world.planner.silence()
    with world.with_timeout('odom_timeout'):
        world.refuses('odom', 'stale')


def odometry_holds_nan(world):
    x, heading = world.rng.choice([(math.nan, 0), (1, math.nan)])
    world.planner.stand_at(x, 0, heading, frame='odom')
    world.refuses('odom', 'not finite')


def odometry_comes_at_200_hz(world, qos=10):
    """The AGV creeps on with each message, so a start tells how old the pose in use was."""
    node, sent = world.planner.node, [world.x]
    publisher = node.create_publisher(Odometry, 'odom', qos)
    world.planner.get_discovered()
    world.planner.silence()

    def publish():
        sent.append(round(sent[-1] + 0.0005, 6))
        message = Odometry()
        message.header.frame_id, message.pose.pose = 'map', pose(sent[-1], 0, 0).pose
        message.header.stamp = node.get_clock().now().to_msg()
        publisher.publish(message)

    timer = node.create_timer(1 / 200, publish)
    try:
        world.hold()
        for _ in range(10 * QUESTIONS):
            oldest = len(sent) - 20  # a tenth of a second
            assert world.ask().rows[0][0] in sent[oldest:]
    finally:
        node.destroy_timer(timer)
        node.destroy_publisher(publisher)


def odometry_comes_best_effort(world):
    odometry_comes_at_200_hz(world, qos_profile_sensor_data)


def tf_has_a_loop(world):
    """It heals when the link that closed it goes stale."""
    world.planner.transform('odom', 'map', 3, 0, 0, stamp=Time(sec=world.now))
    try:
        world.refuses('loop')
    finally:
        world.planner.silence('map')


def tf_goes_stale(world):
    world.planner.silence('odom')
    with world.with_timeout('transform_timeout'):
        world.refuses("'map' -> 'odom'", 'stale')


def tf_changes_parent(world):
    world.planner.transform('adrift', 'odom', 0, 0, 0)
    world.refuses("'odom' to frame 'map'")
    world.planner.transform('map', 'lift', 5, 0, 180, static=True)
    world.planner.transform('lift', 'odom', 3, 0, 180)
    world.serves(world.x - ODOM_X + 2)


def a_client_dies_in_mid_request(world):
    planner = world.planner
    assert planner.set(heuristic='zero').successful
    assert planner.reload(grid(40)).success
    with world.with_timeout('planning_time_limit'):
        planner.abandon_long_plan()
        planner.logged('TIMEOUT')
    assert planner.reload(SQUARE).success


def the_roadmap_is_deleted(world):
    """First before a reload, and then during one, which may or may not have read it by then."""
    planner = world.planner
    planner.roadmap_file.unlink()
    assert not planner.reload().success
    world.serves(world.x)
    reloading = planner.reload_async(SQUARE)
    planner.roadmap_file.unlink()
    world.serves(world.x)
    planner.wait(reloading)
    assert planner.reload(SQUARE).success


def the_roadmap_is_half_written(world):
    planner = world.planner
    text = json.dumps(SQUARE, indent=1)
    for length in (0, world.rng.randrange(len(text)), len(text) - 1):
        reloading = planner.reload_async(text[:length])
        world.serves(world.x)
        assert not planner.wait(reloading).success
        world.serves(world.x)
    assert planner.reload(text).success


def half_the_roadmap_is_a_roadmap_too(world):
    """It cannot be told from a whole one, but it must not cost a closure."""
    planner, text = world.planner, yaml.safe_dump(SQUARE, sort_keys=False)
    assert planner.set(closed_edges=['B->C']).successful
    assert planner.reload(text[: text.index('- from: B\n  to: C')]).success
    world.serves(world.x)
    assert planner.reload(text).success
    assert planner.plan((10, 10), start=(10, 0, 90)).corners == 'BADC'
    assert planner.set(closed_edges=['']).successful


def simulated_time_pauses(world):
    """A pose stays true for as long as the world stands still, and no longer."""
    world.planner.silence()
    world.hold()
    world.serves(world.x)
    world.set_clock(world.now + 2)
    world.refuses('stale')


def simulated_time_jumps_back(world):
    world.planner.silence()
    world.planner.state()  # by its answer, the last odometry has arrived
    world.set_clock(world.now - world.rng.randint(1, 20))
    world.refuses('jumped back')


FAULTS = [
    odometry_stops,
    odometry_holds_nan,
    odometry_comes_at_200_hz,
    odometry_comes_best_effort,
    tf_goes_stale,
    tf_changes_parent,
    a_client_dies_in_mid_request,
    the_roadmap_is_deleted,
    the_roadmap_is_half_written,
    half_the_roadmap_is_a_roadmap_too,
]
CLOCK_FAULTS = [tf_has_a_loop, simulated_time_pauses, simulated_time_jumps_back]
