"""Three clients ask for routes while everything else changes. Each answer is checked.

They use all three actions, cancel one goal in ten, and make one in five bad. The points hold when:

- each Path keeps to the lanes and their rules, and takes the oracle's time under a state that was
  in force during the request, give or take the margin of a replan;
- acceleration, a moving start, reversing, both kinds of curve and compute_route all occur;
- a bad request is refused with its code and words, or answered rightly if its flaw is harmless;
- each goal ends once, alike in its result, the status topic and the log;
- memory, threads and files do not grow, and the log has no error and keeps to its rate;
- the used node is not much slower than a new one.
"""

import os
import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from threading import Event
from typing import NamedTuple

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import qos_profile_action_status_default
from ros_harness import HAS_COMPUTE_ROUTE, HAS_ERROR_CODES, NO_TIMEOUTS, Client

from agv_turn_planner import Vehicle
from agv_turn_planner.ros.runtime.action_server import RESULT_LIFETIME
from agv_turn_planner.ros.runtime.settings import values_of

from .answers import FEATURES, State, Verdict, judged, was_canceled
from .changes import Operator, Timeline
from .paths import SPACING
from .resources import cpu_seconds, growth, usage_of
from .sites import random_sites
from .slowdown import side_by_side
from .trips import random_request, random_start

CLIENTS = 3
GOALS_PER_CHANGE = 20
MEAN_GAP = 0.025  # s between a client's goals; the rate bounds the results that the node holds
FEWEST_FOR_FEATURES = 2000  # goals
FEWEST_FOR_GROWTH = 10_000  # goals; with fewer, the node is still filling up in the second tenth
MOST_SLOWDOWN = 0.2
FIRST_VEHICLE = Vehicle(1.5, 1.0, max_acceleration=0.5, max_reverse_speed=0.5)

# A status message lists every goal of the last ten seconds, and Python would spend the run on
# reading them. So the clients listen to a silent topic, and `Statuses` samples the real ones.
_STATUS_QOS = qos_profile_action_status_default
_ACTIONS = 'compute_path_to_pose', 'compute_path_through_poses', 'compute_route'
_STATUS_TOPICS = [f'{action}/_action/status' for action in _ACTIONS]
_NO_STATUS = [word for topic in _STATUS_TOPICS for word in ('-r', f'{topic}:=no_status')]


def run(planners, rng, options):
    """Yield each point, whether it holds, and its figures."""
    sites = random_sites(rng, 3)
    first = State(sites[0], FIRST_VEHICLE, random_start(rng, sites[0]))
    used, is_long = _start(planners, first), options.goals >= FEWEST_FOR_GROWTH
    with GoalRun(used, first, sites, rng) as goal_run:
        yield from goal_run.work(options.goals)
        yield from goal_run.answers()
        yield from growth(goal_run.usage, is_long)
        yield goal_run.log()

    clients = [planners.enter_context(_client(node)) for node in (used, _start(planners, first))]
    routes, warm_up = 1 + options.goals // 40, RESULT_LIFETIME * is_long
    old, new, ratio = side_by_side(clients, first, rng, routes, warm_up)
    figures = f"{ratio:.2f} times as long; {old:.1f} ms, and the new one's {new:.1f} ms"
    yield 'median time beside a new node', ratio <= 1 + MOST_SLOWDOWN if is_long else None, figures


def _start(planners, state):
    """Start a node, and return the arguments for a Client of it."""
    # Odometry comes from this busy process, and neither its stalls nor the machine's are faults.
    parameters = {'path_spacing': SPACING, **NO_TIMEOUTS, **values_of(state.vehicle)}
    parameters['route_goal_orientation'] = 'required'  # as the oracle takes a heading
    first = planners.start(state.site.roadmap, **parameters)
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
    features: tuple
    flaw: str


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

    def __init__(self, node, state, sites, rng):
        super().__init__()
        self.usage = []
        self._sites, self._rng, self._timeline = sites, rng, Timeline(state)
        self._planner, rviz, *self._clients = [
            self.enter_context(_client(node)) for _ in range(2 + CLIENTS)
        ]
        self._operator = Operator(self._planner, rviz, self._timeline, sites, rng)
        self._statuses = self.enter_context(closing(Statuses(self._planner.namespace)))
        self._stop = Event()
        self._ended, self._rejected, self._wrong = [], [], []

    def work(self, goals):
        """Yield the progress."""
        self._began = time.monotonic()
        with ThreadPoolExecutor(CLIENTS) as pool:
            self._asking = [
                pool.submit(self._keep_asking, client, random.Random(self._rng.random()))
                for client in self._clients
            ]
            try:
                for tenth in range(1, 11):
                    yield self._operate_until(goals * tenth // 10)
            finally:
                self._stop.set()
        for asking in self._asking:
            asking.result()
        self._planner.state()  # by its answer, the last goal is in the log
        self._statuses.sample(period=0)

    def _keep_asking(self, client, rng):
        while not self._stop.is_set():
            next_at = time.monotonic() + rng.uniform(0, 2 * MEAN_GAP)
            self._ask(client, random_request(rng, self._sites[0]), cancel=rng.random() < 0.1)
            self._stop.wait(next_at - time.monotonic())

    def _ask(self, client, request, cancel):
        with self._timeline.pending(type(request.message), request.trip) as goal:
            handle = client.send(request.message)
            if handle.accepted:
                canceled = cancel and client.wait(handle.cancel_goal_async()).goals_canceling
                outcome = client.outcome(handle)
        if not handle.accepted:
            self._rejected.append(request)
            if all(state.is_active for state in goal.states):
                self._wrong.append(f'{request.trip} was rejected by an active node')
            return
        if canceled:
            verdict = Verdict('canceled' if was_canceled(outcome) else 'wrong')
        else:
            verdict = judged(request, outcome, goal)
        if verdict.ending == 'wrong':
            got = outcome.rows if outcome.succeeded else outcome
            states = [(self._sites.index(state.site), *state[1:]) for state in goal.states]
            self._wrong.append(f'{request[1:]} got {got} in {states}')
        goal_id = bytes(handle.goal_id.uuid)
        self._ended.append(Ended(goal_id, outcome.status, *verdict, request.flaw))

    def _operate_until(self, goals):
        """Make changes until so many goals have ended, and return what they cost the node."""
        pid, first = self._planner.process.pid, len(self._ended)
        cpu = cpu_seconds(pid)
        self.usage.append(usage_of(pid))
        while (count := len(self._ended)) < goals:
            self._operator.change_something()
            self._wait_for(min(count + GOALS_PER_CHANGE, goals))
            self.usage.append(usage_of(pid))
        cpu = (cpu_seconds(pid) - cpu) / max(len(self._ended) - first, 1)
        figures = (
            f'{time.monotonic() - self._began:.0f} s, {len(self._wrong)} wrong, '
            f'{self.usage[-1].megabytes:.1f} MB, {cpu * 1000:.1f} ms of CPU each, '
            f'load {os.getloadavg()[0]:.1f}'
        )
        return f'{goals} goals', None, figures

    def _wait_for(self, goals):
        while len(self._ended) < goals:
            self._statuses.sample(period=RESULT_LIFETIME / 3)
            for stopped in wait(self._asking, timeout=0.02).done:
                stopped.result()  # raises what stopped that client

    def answers(self):
        endings = Counter(goal.ending for goal in self._ended)
        made = self._operator.made
        yield 'changes', None, f'{_listed(made)}; {len(self._rejected)} goals rejected meanwhile'
        examples = ''.join(f'\n        {wrong}' for wrong in self._wrong[:3])
        is_right = not self._wrong and endings['route'] > len(self._ended) / 4
        yield 'right answers', is_right, f'{len(self._ended)} goals: {_listed(endings)}{examples}'

        features = Counter(feature for goal in self._ended for feature in goal.features)
        is_covered = all(features[f] for f in FEATURES if HAS_COMPUTE_ROUTE or f != 'compute_route')
        is_long = len(self._ended) >= FEWEST_FOR_FEATURES
        yield 'right routes with', is_covered if is_long else None, _listed(features)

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
