"""Three clients ask for routes while everything else changes. Each answer is checked."""

import os
import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import median
from threading import Event
from typing import NamedTuple

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_action_status_default
from ros_harness import HAS_ERROR_CODES, VEHICLE, Client

from agv_turn_planner import Vehicle

from .answers import State, right_ending, was_canceled
from .changes import Operator, Timeline
from .slowdown import side_by_side
from .trips import SPACING, random_request, random_start, roadmaps

CLIENTS = 3
GOALS_PER_CHANGE = 20
MEAN_GAP = 0.04  # s between a client's goals; a steady rate keeps as many results in the node
FEWEST_FOR_DRIFT = 10_000  # goals; with fewer, the node is still filling up in the second tenth
MOST_SLOWDOWN = 0.2

# A status message lists every goal of the last ten seconds, and Python would spend the run on
# reading them. So the clients listen to a silent topic, and `Statuses` samples the real ones.
_STATUS_QOS = qos_profile_action_status_default
_STATUS_TOPICS = [f'compute_path_{kind}/_action/status' for kind in ('to_pose', 'through_poses')]
_NO_STATUS = [word for topic in _STATUS_TOPICS for word in ('-r', f'{topic}:=no_status')]


def run(planners, rng, options):
    """Yield each point, whether it holds, and its figures."""
    maps = roadmaps(rng, 3)
    used = _start(planners, maps[0])
    with GoalRun(used, maps, rng, options.goals) as goal_run:
        goal_run.work()
        yield from goal_run.answers()
        yield from goal_run.drift()
        yield goal_run.log()

    clients = [planners.enter_context(_client(node)) for node in (used, _start(planners, maps[0]))]
    old, new = side_by_side(clients, maps[0], rng, options.goals // 10)
    holds = old <= new * (1 + MOST_SLOWDOWN) if options.goals >= FEWEST_FOR_DRIFT else None
    yield 'median time beside a new node', holds, f"{old:.1f} ms, and the new one's {new:.1f} ms"


def _start(planners, roadmap):
    """Start a node, and return the arguments for a Client of it."""
    # Its odometry comes from this busy process, whose stalls are not the node's fault.
    timeouts = {'odom_timeout': 60, 'transform_timeout': 60}
    # The oracle takes a start to be where it is, so none may count as a stop that ran long.
    first = planners.start(roadmap, path_spacing=SPACING, overshoot_tolerance=0.2, **timeouts)
    first.close()
    return first.namespace, first.name, first.process, first.roadmap_file


def _client(node):
    client = Client(*node, _NO_STATUS)
    client.node.create_publisher(GoalStatusArray, 'no_status', _STATUS_QOS)
    return closing(client)


class Ended(NamedTuple):
    """An accepted goal."""

    id: bytes
    status: int
    ending: str
    flaw: str
    seconds: float


class Statuses:
    """The ends that the action servers have announced for each goal."""

    def __init__(self, namespace):
        self.ends = defaultdict(set)
        self._node = rclpy.create_node('watcher', namespace=namespace)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)
        self._sampled = 0.0
        for topic in _STATUS_TOPICS:
            self._node.create_subscription(GoalStatusArray, topic, self._hear, _STATUS_QOS)

    def sample(self, period):
        if time.monotonic() > self._sampled + period:
            self._sampled = time.monotonic()
            for _ in range(len(_STATUS_TOPICS) + 1):
                self._executor.spin_once(timeout_sec=0)

    def close(self):
        self._executor.shutdown()
        self._node.destroy_node()

    def _hear(self, message):
        for goal in message.status_list:
            if goal.status >= GoalStatus.STATUS_SUCCEEDED:
                self.ends[bytes(goal.goal_info.goal_id.uuid)].add(goal.status)


class GoalRun(ExitStack):
    """Each client asks from a thread of its own, and the operator works on the main one."""

    def __init__(self, node, maps, rng, goals):
        super().__init__()
        self._lanes, self._rng, self._goals = list(maps[0].edges()), rng, goals
        self._timeline = Timeline(
            State(maps[0], Vehicle(**VEHICLE), random_start(rng, self._lanes))
        )
        self._planner, rviz, *self._clients = [
            self.enter_context(_client(node)) for _ in range(2 + CLIENTS)
        ]
        self._operator = Operator(self._planner, rviz, self._timeline, maps, rng)
        self._statuses = self.enter_context(closing(Statuses(self._planner.namespace)))
        self._stop = Event()
        self._ended, self._rejected, self._wrong, self._tenths = [], [], [], []

    def work(self):
        self._began = time.monotonic()
        with ThreadPoolExecutor(CLIENTS) as pool:
            self._asking = [
                pool.submit(self._keep_asking, client, random.Random(self._rng.random()))
                for client in self._clients
            ]
            try:
                for tenth in range(1, 11):
                    self._operate_until(self._goals * tenth // 10)
            finally:
                self._stop.set()
        for asking in self._asking:
            asking.result()
        self._planner.state()  # by its answer, the last goal is in the log
        self._statuses.sample(period=0)

    def _keep_asking(self, client, rng):
        while not self._stop.is_set():
            next_at = time.monotonic() + rng.uniform(0, 2 * MEAN_GAP)
            self._ask(client, random_request(rng, self._lanes), cancel=rng.random() < 0.1)
            self._stop.wait(next_at - time.monotonic())

    def _ask(self, client, request, cancel):
        with self._timeline.pending(type(request.message)) as goal:
            sent = time.monotonic()
            handle = client.send(request.message)
            if handle.accepted:
                canceled = cancel and client.wait(handle.cancel_goal_async()).goals_canceling
                outcome = client.outcome(handle)
            seconds = time.monotonic() - sent
        if not handle.accepted:
            self._rejected.append(request)
            if all(state.is_active for state in goal.states):
                self._wrong.append(f'{request.trip} was rejected by an active node')
            return
        if canceled:
            ending = 'canceled' if was_canceled(outcome) else 'wrong'
        else:
            ending = right_ending(request, outcome, goal.states, goal.concurrent)
        if ending == 'wrong':
            got = outcome.rows if outcome.succeeded else outcome
            self._wrong.append(f'{request[1:]} got {got} in {[s[1:] for s in goal.states]}')
        self._ended.append(
            Ended(bytes(handle.goal_id.uuid), outcome.status, ending, request.flaw, seconds)
        )

    def _operate_until(self, goals):
        """Make changes until so many goals have ended, and note what they cost the node."""
        pid, first = self._planner.process.pid, len(self._ended)
        cpu, sizes = _cpu_seconds(pid), [_megabytes(pid)]
        while (count := len(self._ended)) < goals:
            self._operator.change_something()
            self._statuses.sample(period=2)
            self._wait_for(min(count + GOALS_PER_CHANGE, goals))
            sizes.append(_megabytes(pid))
        ended = self._ended[first:]
        times = [goal.seconds for goal in ended if goal.ending == 'route'] or [0]
        cpu = (_cpu_seconds(pid) - cpu) / max(len(ended), 1)
        self._tenths.append((median(sizes), median(times) * 1000, cpu * 1000))
        print(
            f'{goals:>12} goals {time.monotonic() - self._began:4.0f} s'
            + ' {:6.1f} MB {:5.1f} ms median {:5.1f} ms of CPU each'.format(*self._tenths[-1])
            + f'  {len(self._wrong)} wrong  load {os.getloadavg()[0]:.1f}',
            flush=True,
        )

    def _wait_for(self, goals):
        while len(self._ended) < goals:
            for stopped in wait(self._asking, timeout=0.02).done:
                stopped.result()  # raises what stopped that client

    def answers(self):
        endings = Counter(goal.ending for goal in self._ended)
        made = self._operator.made
        yield 'changes', None, f'{_listed(made)}; {len(self._rejected)} goals rejected meanwhile'
        examples = ''.join(f'\n        {wrong}' for wrong in self._wrong[:3])
        is_right = not self._wrong and endings['route'] > len(self._ended) / 4
        yield 'right answers', is_right, f'{len(self._ended)} goals: {_listed(endings)}{examples}'

        bad = [goal for goal in self._ended if goal.flaw]
        figures = f'{len(bad)} goals: {_listed(Counter(goal.flaw for goal in bad))}'
        yield 'bad requests', all(goal.ending != 'wrong' for goal in bad), figures

        log, ends = self._planner.process.log, self._statuses.ends
        at_odds = sum(ends[goal.id] != {goal.status} for goal in self._ended)
        succeeded = sum(goal.status == GoalStatus.STATUS_SUCCEEDED for goal in self._ended)
        dropped = endings['canceled'] + endings['displaced'] + endings['deactivated']
        surplus = (
            log.count(': route from ') - succeeded - made['click'],
            # Without codes, a client cannot tell a drop from a failure.
            log.count(': dropped the request ') - dropped if HAS_ERROR_CODES else 0,
        )
        figures = '{} with another status, or none; {:+} routes and {:+} drops in the log'
        yield 'each ends once', not (at_odds or any(surplus)), figures.format(at_odds, *surplus)

    def drift(self):
        points = [
            ('memory', 'MB', 0.1),
            ('median time', 'ms', MOST_SLOWDOWN),
            ('CPU per goal', 'ms', None),
        ]
        second, last = self._tenths[1], self._tenths[-1]
        for (point, unit, limit), before, after in zip(points, second, last, strict=True):
            if self._goals < FEWEST_FOR_DRIFT:
                yield point, None, f'not checked on fewer than {FEWEST_FOR_DRIFT} goals'
                continue
            growth = after / before - 1
            figures = f'{before:.1f} {unit} in the second tenth, {after:.1f} in the last'
            yield point, limit and growth <= limit, f'{figures} ({growth:+.1%})'

    def log(self):
        lines, seconds = self._planner.process.log.splitlines(), time.monotonic() - self._began
        warnings = sum(line.startswith('[WARN]') for line in lines)
        others = [line for line in lines if not line.startswith(('[INFO]', '[WARN]'))]
        figures = f'{len(lines)} lines, with {warnings} warnings in {seconds:.0f} s'
        # Requests may have a hundred warnings and then one a second, and so may everything else.
        holds = warnings <= 2 * (100 + seconds) and not others
        return 'log', holds, '\n        '.join([figures, *others[:12]])


def _listed(counts):
    return ', '.join(f'{count} {name}' for name, count in counts.most_common())


def _megabytes(pid):
    pages = int(Path(f'/proc/{pid}/statm').read_text().split()[1])
    return pages * os.sysconf('SC_PAGE_SIZE') / 1e6


def _cpu_seconds(pid):
    user, system = Path(f'/proc/{pid}/stat').read_text().rpartition(')')[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf('SC_CLK_TCK')
