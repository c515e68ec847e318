"""What happens to the node between the goals, and which goals each state may have reached."""

import math
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, replace
from threading import Lock

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from ros_harness import HAS_DYNAMIC_EDGES, pose, rows

from .answers import best_time, is_fastest
from .trips import ODOM, Trip, in_odom, point, random_start


@dataclass(eq=False)
class PendingGoal:
    """What a goal has met between its sending and its result."""

    action: type
    states: list
    concurrent: int = 0


class Timeline:
    """From the call that asks for a change until its answer, both states may be in force."""

    def __init__(self, state):
        self.state = state
        self._possible, self._pending, self._lock = [state], [], Lock()

    @contextmanager
    def pending(self, action):
        with self._lock:
            goal = PendingGoal(action, list(self._possible))
            for other in self._pending:
                other.concurrent += other.action is action
                goal.concurrent += other.action is action
            self._pending.append(goal)
        yield goal
        with self._lock:
            self._pending.remove(goal)

    @contextmanager
    def changing(self, **parts):
        state = self.state._replace(**parts)
        with self._lock:
            for states in [self._possible, *(goal.states for goal in self._pending)]:
                states.append(state)
        yield
        with self._lock:
            self.state, self._possible = state, [state]


class Operator:
    """Plays the fleet manager, the lifecycle manager, RViz and the AGV, one change at a time."""

    def __init__(self, planner, rviz, timeline, roadmaps, rng):
        self.made = Counter()
        self._planner, self._timeline, self._roadmaps, self._rng = planner, timeline, roadmaps, rng
        self._lanes = list(roadmaps[0].edges())
        self._rviz = rviz  # it spins only for a click, and so is spared most of `plan`
        self._clicks = rviz.node.create_publisher(PoseStamped, 'goal_pose', 1)
        self._plans = rviz.listen(Path, 'plan', qos=20)
        planner.transform('map', 'odom', *ODOM)
        planner.stand_at(*in_odom(*timeline.state.agv))

    def change_something(self):
        changes = [self.click, self.move, self.closure, self.parameters, self.reload, self.cycle]
        change = self._rng.choice(changes + [self.cost] * HAS_DYNAMIC_EDGES)
        self.made[change.__name__] += change() is not False

    def click(self):
        """No goal ends where a click does, which tells its route from the others on `plan`."""
        state = self._timeline.state
        trip = Trip((*self._rng.choice(self._lanes)[:2], 0.625), self._rng.choice([0, 90]))
        if best_time(trip, state) == math.inf:
            return False

        def answer():
            while self._plans:
                path = rows(self._plans.pop())
                if path[-1][:2] == point(trip.goal):
                    return path
            return None

        self._plans.clear()
        self._clicks.publish(pose(*point(trip.goal), trip.goal_heading))
        path = self._rviz.until(answer)
        assert is_fastest(path, trip, state), f'a click for {trip} got {path}'
        return True

    def move(self):
        agv = random_start(self._rng, self._lanes)
        with self._timeline.changing(agv=agv):
            self._planner.stand_at(*in_odom(*agv))

    def closure(self):
        """By the parameter or by the service, which must keep one list between them."""
        lanes = self._rng.sample(self._lanes, self._rng.randrange(5))
        before, closed = self._timeline.state.closed, frozenset(map(_name, lanes))
        with self._timeline.changing(closed=closed):
            if self._rng.random() < 0.5 and HAS_DYNAMIC_EDGES:
                opened = [lane for lane in self._lanes if _name(lane) in before - closed]
                assert self._planner.adjust(*([int(e.id) for e in es] for es in (lanes, opened)))
            else:
                assert self._planner.set(closed_edges=[*sorted(closed), '']).successful

    def cost(self):
        lane, seconds = self._rng.choice(self._lanes[::8]), self._rng.choice([0.0, 0.25, 8.0])
        times = {**dict(self._timeline.state.times), _name(lane): seconds}
        with self._timeline.changing(times=tuple(times.items())):
            assert self._planner.adjust(costs={int(lane.id): seconds})

    def parameters(self):
        rng, planner = self._rng, self._planner
        limits = {
            'max_speed': rng.uniform(0.4, 2),
            'max_rotation_speed': rng.uniform(0.3, 3),
            'pivot_overhead': rng.choice([0, 0.5]),
        }
        heuristic = rng.choice(['auto', 'auto', 'zero', 'turn', 'landmarks'])
        assert not planner.set(**limits, closed_edges=['no->where']).successful
        with self._timeline.changing(vehicle=replace(self._timeline.state.vehicle, **limits)):
            assert planner.set(**limits, heuristic=heuristic).successful

    def reload(self):
        roadmap = self._rng.choice(self._roadmaps)
        with self._timeline.changing(roadmap=roadmap):
            assert self._planner.reload(roadmap).success

    def cycle(self):
        with self._timeline.changing(is_active=False):
            assert self._planner.change_state('deactivate')
        for transition in self._rng.choice([(), ('cleanup', 'configure')]):
            assert self._planner.change_state(transition)
        with self._timeline.changing(is_active=True):
            assert self._planner.change_state('activate')


def _name(lane):
    return f'{lane.source}->{lane.target}'
