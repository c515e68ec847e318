"""What happens to the node between the goals, and which goals each state may have reached."""

import math
from collections import Counter, deque
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Lock

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from ros_harness import HAS_DYNAMIC_EDGES, pose, rows

from agv_turn_planner import Vehicle
from agv_turn_planner.ros.runtime.settings import values_of

from .answers import judged_route
from .best_times import has_route
from .sites import ends_of, name
from .trips import CLICK_SHARE, ODOM, Trip, in_odom, random_start

_RECENT = 12  # requests; the planner's last route is the answer to one of them


@dataclass(eq=False)
class PendingGoal:
    """What a goal has met between its sending and its result."""

    action: type
    aim: tuple  # the goal's point and heading
    states: list
    concurrent: int = 0  # other goals of its action
    is_replan: bool = False  # the planner may keep to its last route, at a small cost

    def meet(self, aim):
        """To say why it has no route, the planner also tries a goal with any heading."""
        point, heading = self.aim
        self.is_replan |= math.dist(point, aim[0]) < 0.01 and heading in (None, aim[1])


class Timeline:
    """From the call that asks for a change until its answer, both states may be in force."""

    def __init__(self, state):
        self.state = state
        self._possible, self._pending, self._lock = [state], [], Lock()
        self._recent = deque(maxlen=_RECENT)

    @contextmanager
    def pending(self, action, trip):
        aim = self.state.site.point(trip.goal), trip.goal_heading
        with self._lock:
            goal = PendingGoal(action, aim, list(self._possible))
            for earlier in self._recent:
                goal.meet(earlier)
            for other in self._pending:
                other.meet(aim)
                goal.meet(other.aim)
                other.concurrent += other.action is action
                goal.concurrent += other.action is action
            self._pending.append(goal)
        yield goal
        with self._lock:
            self._pending.remove(goal)
            if any(state.is_active for state in goal.states):
                self._recent.append(aim)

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

    def __init__(self, planner, rviz, timeline, sites, rng):
        self.made = Counter()
        self._planner, self._timeline, self._sites, self._rng = planner, timeline, sites, rng
        self._lanes = sites[0].lanes
        self._rviz = rviz  # it spins only for a click, and so is spared most of `plan`
        self._clicks = rviz.node.create_publisher(PoseStamped, 'goal_pose', 1)
        self._plans = rviz.listen(Path, 'plan', qos=20)
        planner.transform('map', 'odom', *ODOM)
        self._put(timeline.state.agv)

    def change_something(self):
        changes = [self.click, self.closure, self.parameters, self.reload, self.cycle]
        changes += [self.move] * 3
        change = self._rng.choice(changes + [self.cost] * HAS_DYNAMIC_EDGES)
        self.made[change.__name__] += change() is not False

    def click(self):
        """No goal ends where a click does, which tells its route from the others on `plan`."""
        state = self._timeline.state
        trip = Trip((*self._rng.choice(self._lanes)[:2], CLICK_SHARE), self._rng.choice([0, 90]))
        if not has_route(trip, state):
            return False
        point = state.site.point(trip.goal)

        def answer():
            while self._plans:
                path = rows(self._plans.pop())
                if math.dist(path[-1][:2], point) < 0.01:
                    return path
            return None

        self._plans.clear()
        with self._timeline.pending(PoseStamped, trip) as goal:
            self._clicks.publish(pose(*point, trip.goal_heading))
            path = self._rviz.until(answer)
        verdict = judged_route(path, trip, state, goal.is_replan)
        assert verdict.ending == 'route', f'a click for {trip} got {path} in {state[1:]}'
        return True

    def move(self):
        """In mid-lane the AGV is mostly moving, forward or backward, and within the limits."""
        rng, (site, vehicle, _, closed, *_) = self._rng, self._timeline.state
        agv = random_start(rng, site)
        if not (isinstance(agv.place, str) or _is_on(agv, closed)):
            ends, is_backward = agv.place[:2], rng.random() < 0.2
            edges = [site.by_ends[way] for way in (ends, ends[::-1]) if way in site.by_ends]
            top = min(site.limit(vehicle, edge, is_backward) for edge in edges)
            speed = top * rng.choice([0, 1, 1, rng.uniform(0.3, 1)])
            agv = agv._replace(speed=-speed if is_backward else speed)
        self._put(agv)

    def closure(self):
        """By the parameter or by the service, which must keep one list between them."""
        lanes = self._rng.sample(self._lanes, self._rng.randrange(5))
        before, closed = self._timeline.state.closed, frozenset(map(name, lanes))
        if _is_on(self._timeline.state.agv, closed):
            self._stop()
        with self._timeline.changing(closed=closed):
            if self._rng.random() < 0.5 and HAS_DYNAMIC_EDGES:
                opened = [lane for lane in self._lanes if name(lane) in before - closed]
                assert self._planner.adjust(*([int(e.id) for e in es] for es in (lanes, opened)))
            else:
                assert self._planner.set(closed_edges=[*sorted(closed), '']).successful

    def cost(self):
        lane, seconds = self._rng.choice(self._lanes[::8]), self._rng.choice([0.0, 0.25, 16.0])
        times = {**dict(self._timeline.state.times), name(lane): seconds}
        with self._timeline.changing(times=tuple(times.items())):
            assert self._planner.adjust(costs={int(lane.id): seconds})

    def parameters(self):
        rng, planner = self._rng, self._planner
        vehicle = random_vehicle(rng)
        limits = values_of(vehicle)
        heuristic = rng.choice(['auto', 'auto', 'zero', 'turn', 'landmarks'])
        assert not planner.set(**limits, closed_edges=['no->where']).successful
        self._stop()
        with self._timeline.changing(vehicle=vehicle):
            assert planner.set(**limits, heuristic=heuristic).successful

    def reload(self):
        site = self._rng.choice(self._sites)
        self._stop()
        with self._timeline.changing(site=site):
            assert self._planner.reload(site.roadmap).success

    def cycle(self):
        with self._timeline.changing(is_active=False):
            assert self._planner.change_state('deactivate')
        for transition in self._rng.choice([(), ('cleanup', 'configure')]):
            assert self._planner.change_state(transition)
        with self._timeline.changing(is_active=True):
            assert self._planner.change_state('activate')

    def _put(self, agv):
        point = self._timeline.state.site.point(agv.place)
        with self._timeline.changing(agv=agv):
            self._planner.stand_at(*in_odom(point, agv.heading), speed=agv.speed)
            # It did not drive there, so it has no route. A new tolerance makes the node drop that.
            assert self._planner.set(max_snap_distance=self._rng.uniform(2.0, 2.001)).successful

    def _stop(self):
        """The oracle has no rule for moving above a lane's limit, or on a closed lane."""
        if (agv := self._timeline.state.agv).speed:
            self._put(agv._replace(speed=0.0))


def _is_on(agv, closed):
    return any({*lane.split('->')} == {*ends_of(agv.place)} for lane in closed)


def random_vehicle(rng):
    """Two in three have inertia, and two in three can reverse."""
    inertia = {
        'max_acceleration': rng.uniform(0.2, 1.2),
        'max_deceleration': rng.choice([0.0, rng.uniform(0.2, 1.2)]),
        'max_rotation_acceleration': rng.choice([0.0, rng.uniform(0.3, 3)]),
    }
    return Vehicle(
        max_speed=rng.uniform(0.6, 2.5),
        max_rotation_speed=rng.uniform(0.3, 2),
        pivot_overhead=rng.choice([0.0, 0.5]),
        max_reverse_speed=rng.choice([0.0, 0.4, 1.0]),
        **rng.choice([{}, inertia, inertia]),
    )
