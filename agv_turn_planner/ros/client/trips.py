"""One trip, which a thread of its own sees through."""

import math
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread

from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Time
from nav2_msgs.action import FollowPath

from ..runtime.distributions import read_error
from .link import AgvError, Goal
from .servers import FOLLOWER, NAVIGATORS, Destination, Servers

_REPLAN_PERIOD = 10**9  # ns, as in Nav2
_NEAR = 0.5  # m


class AgvTrip:
    """Takes over from an `earlier` trip with no stop. However it fails, the AGV is stopped.

    Once it has ended, `outcome` is 'arrived', 'failed', 'cancelled' or 'replaced', and `reason`
    says why it did not arrive. `next_plan` is when it will ask for a route, in nanoseconds.
    The trip's thread calls `on_change` after each plan, and at the end.
    """

    def __init__(self, servers: Servers, to: Destination, earlier: 'AgvTrip | None') -> None:
        self.outcome: str | None = None
        self.reason: str | None = None
        self.next_plan: float = 0
        self.on_change: Callable[[], object] = bool
        self._servers, self._link, self._to = servers, servers.link, to
        self._goal: Goal | None = None  # at the follower, or at the navigator
        self._ending: str | None = None  # the outcome that a caller has asked for
        self._ended = Event()
        if earlier:
            earlier._ending = earlier._ending or 'replaced'
        Thread(target=self._run, args=([earlier] if earlier else [],), daemon=True).start()

    @property
    def done(self) -> bool:
        """Whether it has ended."""
        return self._ended.is_set()

    def cancel(self) -> None:
        """Have the AGV brake along its route. The trip ends when it is at rest."""
        self._ending = self._ending or 'cancelled'

    def wait(self, timeout: float | None = None) -> None:
        """Return on arrival. Raises AgvError with the reason, or TimeoutError, as it drives on."""
        if not self._ended.wait(timeout):
            raise TimeoutError(f'the trip has not ended in {timeout:g} s')
        if self.reason:
            raise AgvError(self.reason)

    def _run(self, earlier: list['AgvTrip']) -> None:
        outcome, reason = 'arrived', None
        try:
            if earlier:  # popped, or each trip would hold all that came before it
                self._take_over(earlier.pop())
            if not (self._navigate() if self._servers.has_navigator() else self._feed()):
                outcome, reason = str(self._ending), f'the trip was {self._ending}'
        except Exception as error:
            outcome, reason = 'failed', str(error) if isinstance(error, AgvError) else repr(error)
        try:
            if outcome in ('failed', 'cancelled'):
                self._stop()
        except AgvError as error:
            if outcome != 'failed':
                outcome, reason = 'failed', f'the AGV may not have stopped: {error}'
        finally:
            self.outcome, self.reason = outcome, reason
            self._ended.set()
            self.on_change()

    def _take_over(self, earlier: 'AgvTrip') -> None:
        earlier._ended.wait()
        self._goal = earlier._goal if earlier.outcome == 'replaced' else None

    def _feed(self) -> bool:
        """Do as Nav2's navigator would. Return whether the AGV has arrived."""
        link, own = self._link, None
        while not (self._ending or (own and own.ended.done())):
            due = link.now() + _REPLAN_PERIOD
            with self._servers.turn:
                path = self._servers.path(self._to)
                if self._ending or (own and own.ended.done()):
                    break
                own = self._goal = link.send(FOLLOWER, FollowPath.Goal(path=path))
            self.next_plan = due
            self.on_change()
            link.wait_for(own, lambda: self._ending or link.now() >= self.next_plan)
        if not (own and own.ended.done()):
            return False
        if (response := own.ended.result()).status != GoalStatus.STATUS_SUCCEEDED:
            cause = read_error(response.result)[1] or 'another client cancelled its goal'
            raise AgvError(f'the follower gave up: {self._fault() or cause}')
        return True

    def _navigate(self) -> bool:
        """Leave it to Nav2's navigator. Return whether the AGV has arrived."""
        servers = self._servers
        # A tree tells no reason, and may try for an hour.
        last = servers.path(self._to).poses[-1]
        # The navigator makes half a turn of an orientation of zeros, so it gets the planned one.
        last.header.stamp = Time()
        to, end = self._to._replace(poses=[*self._to.poses[:-1], last]), last.pose.position
        self.next_plan = math.inf
        if self._goal and self._goal.action != NAVIGATORS[self._to.exact]:
            self._stop()  # each navigator refuses goals while the other is at work
        # A tree that arrives just as its goal is replaced takes the new one for reached.
        for _ in range(2 if self._goal else 1):
            goal = self._goal = servers.navigate(to)
            self._link.wait_for(goal, lambda: self._ending)
            if not goal.ended.done():
                return False
            if goal.ended.result().status != GoalStatus.STATUS_SUCCEEDED:
                if not (cause := self._fault()):
                    servers.path(self._to)  # which may tell the reason
                raise AgvError(f"Nav2's navigator gave up: {cause or 'see its log'}")
            pose = servers.status and servers.status['pose']
            if not pose or math.hypot(pose['x'] - end.x, pose['y'] - end.y) < _NEAR:
                break
        return True

    def _fault(self) -> str | None:
        status = self._servers.status
        return status['reason'] if status and status['state'] == 'failed' else None

    def _stop(self) -> None:
        link, servers, goal = self._link, self._servers, self._goal
        self.next_plan, self._goal = math.inf, None
        if not goal:
            return
        if not goal.ended.done():
            link.expect(link.on_thread(goal.handle.cancel_goal_async).done, goal.action)
            link.wait_for(goal)
        with suppress(AgvError):  # a navigator does not wait for the AGV to brake
            link.expect(lambda: not (servers.status and servers.status['time_left']), FOLLOWER)
