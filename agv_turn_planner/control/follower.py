"""Drives a route: one command for each period, from the pose that the AGV will then have."""

import math
from enum import Enum, auto

from ..common.geometry import format_point, wrap
from ..loads import under
from ..route import Route, RouteDrive
from ..vehicle import Vehicle
from .base_model import BaseModel
from .errors import FollowingError, NoProgressError, TrackingError
from .estimator import Estimator
from .gate import Gate
from .itinerary import Itinerary
from .joining import join, resume
from .kinematics import STOP, Pose, Velocity
from .localisation import Fix, Localisation
from .motors import Motors
from .progress_watch import REMEDY, ProgressWatch
from .run_driver import RunDriver
from .settings import Following, check_drivable
from .time_left import time_left

_AT_REST = 0.05  # m/s or rad/s; noise in the poses looks like less
_STEERED_OUT = 0.1  # rad; a smaller error at the start of a run is worth no turn
_SHORT = 0.01  # m; a hold this near the end of a drive is at its stop
_ALIGNED = 0.02  # rad
_MOST_SWINGS = 3  # in one turn
_LONG_IDLE = 1.0  # s after which something else may have set the AGV in motion


class State(Enum):
    """What the follower is doing."""

    IDLE = auto()  # it has had no goal, or the last was withdrawn
    DRIVING = auto()  # or turning at a stop
    STOPPING = auto()  # it has given the goal up, for `error` if there is one
    ARRIVED = auto()
    FAILED = auto()  # for `error`


class Follower:
    """Call `follow` with each route, and in each period `observe` and then `command`.

    It is busy from `follow` until the AGV is at rest again. Then `state` tells how that came about.
    Times are seconds on any one clock. `localisation` and `gate` are those of the one before.
    """

    def __init__(
        self,
        vehicle: Vehicle,
        following: Following | None = None,
        localisation: Localisation | None = None,
        gate: Gate | None = None,
    ) -> None:
        self.vehicle, self.following = vehicle, following or Following()
        check_drivable(vehicle, self.following)
        self.model = BaseModel(vehicle, self.following.command_delay, 0.0)
        self.speed_limit = math.inf  # m/s, from outside
        self.is_paused = False  # it then rests on its route, and keeps its goal
        self.localisation = localisation or Localisation()
        self.gate = gate or Gate()
        self.state = State.IDLE
        self.error: Exception | None = None
        self.itinerary: Itinerary | None = None  # of the last route, until its goal is reached
        self.tracking_error = 0.0  # m
        self._motors = Motors(vehicle, self.following, self.model)
        self._estimator = Estimator(self.model, Pose(0.0, 0.0, 0.0), 0.0)
        self._last_time = self._commanded_time = -math.inf
        self._watch = ProgressWatch(vehicle, self.following, self._estimator.pose, 0.0)
        self._rolling_until = -math.inf  # after a halt
        self._driver: RunDriver | None = None
        self._driven: tuple[RouteDrive, float] | None = None  # by that, as far as this offset
        self._cabin_pose: Pose | None = None  # while it rides
        self._entry_limit = math.inf
        self._target_yaw: float | None = None  # of the turn in hand, not wrapped
        self._swings: list[float] = []  # each way round that this turn has gone

    @property
    def is_busy(self) -> bool:
        """Whether it commands the AGV."""
        return self.state in (State.DRIVING, State.STOPPING)

    @property
    def has_arrived(self) -> bool:
        """Whether the AGV rests on the last goal."""
        return self.state is State.ARRIVED

    @property
    def longest_braking(self) -> float:
        """The seconds that coming to rest takes at most."""
        vehicle, motors = self.vehicle, self._motors
        turning = vehicle.max_rotation_speed / motors.turning.down
        lag = self.model.delay + 1.5 * vehicle.ramp_time
        return max(vehicle.max_speed / motors.driving.down, turning) + lag

    @property
    def pause(self) -> float:
        """The seconds by which a command has lately been late, at most."""
        return self._motors.pause

    @property
    def waiting_for(self) -> str | None:
        """Why an AGV that has a goal stands, or is about to."""
        if self.is_paused:
            return 'a pause'
        return (
            'something holds the AGV' if self.localisation.blind.is_held else self.gate.waiting_for
        )

    def time_left(self, now: float) -> float:
        """Return the seconds until the AGV rests on its goal, if nothing holds it up."""
        if not self.itinerary:
            return 0.0
        pose, velocity = self._predict(now + self.model.delay)
        settling = self.model.delay + 3 * self.following.period
        settling += self.gate.seconds_ahead(self.itinerary, now)
        return time_left(self.itinerary, pose.yaw, velocity, self._motors.vehicle) + settling

    def follow(self, route: Route, fix: Fix, now: float, velocity: Velocity = STOP) -> None:
        """Take a route in place of the last. Raises a FollowingError if it will not.

        A route that comes while the AGV stops for a fault ends with that fault.
        `velocity` is odometry's, and only counts when the follower takes over a moving AGV.
        """
        if self.is_busy:
            self.observe(fix)
        else:
            self._wake(fix, now, velocity)
        if self.is_busy and self.error:
            return
        pose, reach = self._predict(now + self.model.delay)[0], self.following.max_tracking_error
        earlier, speed = self.itinerary if self.is_busy else None, self._motors.velocity.speed
        driven, vehicle = route.with_holds_open(), under(route, self.vehicle)
        resumed = self.itinerary and resume(driven, pose, self.itinerary, reach)
        itinerary = resumed or join(driven, pose, speed, earlier, vehicle, reach)
        if itinerary.route is driven:
            self.gate.take(route, itinerary)
        self.itinerary = itinerary
        if vehicle != self._motors.vehicle:
            motors = Motors(vehicle, self.following, self.model)
            motors.velocity, self._motors, self._driver = self._motors.velocity, motors, None
        self._entry_limit = math.inf
        if earlier and earlier.drive and self.itinerary.drive:
            self._entry_limit = earlier.drive.limit_at(earlier.offset)
        if not (earlier and earlier.steps[0] is self.itinerary.steps[0]):
            self._target_yaw = None
        self.state, self.error = State.DRIVING, None

    def observe(self, fix: Fix) -> None:
        """Take the latest pose."""
        self.localisation.may_jump = self.gate.may_relocalise
        self.localisation.observe(fix, self.vehicle, self.following)
        self._estimator.observe(self.localisation.odometry, fix.stamp)
        if self.localisation.fault:
            self.brake(self.localisation.fault)

    def brake(self, error: FollowingError | None = None) -> None:
        """Give up the route, and come to rest along it within the vehicle's limits."""
        if self.is_busy:
            self.state, self.error = State.STOPPING, self.error or error

    def halt(self, error: Exception) -> None:
        """Give up the route at once. The caller commands the stop."""
        self.state, self.error = State.FAILED, self.error or error
        self._rolling_until = self._last_time + self.longest_braking
        self.gate.withdraw()
        self._motors.velocity = self.localisation.blind.command = STOP

    def command(self, now: float, passed: Velocity | None = None) -> Velocity:
        """Return the command to send now. The last one, before it is no longer busy, is a stop.

        `passed` is the last command that a collision monitor let through, if that is known.
        """
        if not (self.is_busy and self.itinerary):
            return STOP
        is_under_way = self._commanded_time > -math.inf  # the first command is never late
        elapsed = now - self._last_time if is_under_way else self.following.period
        self._last_time = now
        pose, velocity = self._predict(now + self.model.delay)
        blind = self.localisation.blind
        must_stand = blind.must_stand(now, self.vehicle)
        if blind.is_newly_held:  # what a scanner has stopped must not be set going again
            self._motors.take_over(blind.within_reach(self._motors.velocity))
        self._motors.begin_period(elapsed, velocity)
        is_waiting = self._watch_holds(pose, now)
        if self.is_paused or is_waiting:
            self._watch.restart(now)
        elif error := self._watch.check(self._estimator.pose, self.itinerary, now):
            self.brake(error)
        if must_stand or is_waiting:
            self._stand()
        elif self._must_rest:
            self._brake(pose, velocity)
        else:
            self._advance(pose, velocity)
        command = self._motors.command
        self.model.record(now, command)
        blind.command = self._acted_on(passed or command)
        if command != STOP:
            self._commanded_time = now
        elif self._is_at_rest(now):
            self._finish()
        return command

    def velocity(self, now: float) -> Velocity:
        """Return how fast the AGV moves, by its poses."""
        return self._estimator.predict(now)[1]

    @property
    def _must_rest(self) -> bool:
        return self.is_paused or self.state is State.STOPPING

    def _predict(self, time: float) -> tuple[Pose, Velocity]:
        pose, velocity = self._estimator.predict(time)
        if not (self.gate.ride and self._cabin_pose):  # a new map may put the AGV anywhere for now
            self._cabin_pose = self.localisation.placed(pose)
        return self._cabin_pose, velocity

    def _watch_holds(self, pose: Pose, now: float) -> bool:
        """Return whether the AGV waits at one."""
        assert self.itinerary
        gate, following, motors = self.gate, self.following, self._motors
        gate.update(
            self.itinerary,
            pose[:2],
            abs(motors.velocity.speed),
            motors.vehicle,
            notice=None if self._must_rest else following.hold_notice,
            is_at_rest=bool(gate.shut) and motors.velocity == STOP and self._is_at_rest(now),
            now=now,
        )
        since, most = gate.waiting_since, following.hold_timeout
        if since is not None and gate.shut and gate.shut.names and now - since > most:
            self.brake(
                NoProgressError(
                    f'the AGV has waited {most:g} s (hold_timeout) for {gate.waiting_for}'
                )
            )
        return since is not None

    def _acted_on(self, command: Velocity) -> Velocity:
        least = self.following.min_speed, self.following.min_rotation_speed
        return Velocity(*(v * (abs(v) >= low) for v, low in zip(command, least, strict=True)))

    def _wake(self, fix: Fix, now: float, velocity: Velocity) -> None:
        self.localisation.restart(fix, self.vehicle, self.following)
        if self.localisation.fault:
            raise self.localisation.fault.with_traceback(None)
        is_rolling = self._last_time <= now < self._rolling_until
        if self.error and is_rolling and max(map(abs, velocity)) > _AT_REST:
            raise self.error.with_traceback(None)
        pose, stamp = fix.pose, fix.stamp
        is_own_stop = 0 <= now - self._last_time < _LONG_IDLE and (self.has_arrived or self.error)
        if is_own_stop or not all(map(math.isfinite, velocity)):
            velocity = STOP  # a late twist still shows the last drive
        self._motors.take_over(Velocity(*(v if abs(v) > _AT_REST else 0.0 for v in velocity)))
        self.model.restart(now, self._motors.velocity)
        self._estimator = Estimator(self.model, pose, stamp)
        self._watch = ProgressWatch(self.vehicle, self.following, pose, now)
        self.itinerary = self.itinerary and self.itinerary._replace(mended=None)
        self._last_time, self._commanded_time = now, -math.inf

    def _advance(self, pose: Pose, velocity: Velocity) -> None:
        """Set the motors for the step in hand, or for the first after it that is not yet done."""
        while itinerary := self.itinerary:
            if itinerary.drive:
                if not self._drive(pose, velocity):
                    return
            elif self.gate.blocks(itinerary):
                self._stand()
                return
            elif itinerary.is_at_goal and self._correct(pose):
                continue
            elif not self._turn(pose, velocity) or itinerary.is_at_goal:
                return
            self.itinerary = self.itinerary.next(self.vehicle)
            self._target_yaw, self._entry_limit = None, math.inf

    def _drive(self, pose: Pose, velocity: Velocity) -> bool:
        """Return whether the drive is done."""
        assert self.itinerary and self.itinerary.drive
        drive = self.itinerary.drive
        offset, left = drive.project(pose[:2], self.itinerary.offset)
        self.itinerary = self.itinerary._replace(offset=offset)
        self._check_tracking(math.hypot(left, max(0.0, offset - drive.length)), pose)
        end = min(round(offset + self.gate.distance(self.itinerary), 3), drive.length)
        if not self._driver or self._driven != (drive, end):
            run, self._driven = drive if end == drive.length else drive.cut(end), (drive, end)
            self._driver = RunDriver(run, self._motors, self._entry_limit)
        most = 0.0 if self._must_rest else self.speed_limit
        stands = self._driver.drive(pose, offset, most) and end > drive.length - _SHORT
        return stands and abs(velocity.speed) < _AT_REST + self._motors.speed_step

    def _turn(self, pose: Pose, velocity: Velocity) -> bool:
        """Return whether the turn is done."""
        assert self.itinerary
        stop, is_last, motors = self.itinerary.stop, self.itinerary.is_at_goal, self._motors
        self._check_tracking(math.dist(pose[:2], stop[:2]), pose)
        if not motors.drive(1.0, 0.0, 0.0):
            motors.steer(0.0)
            return False
        # It begins a turn for a small angle, but begins it again only for one that matters.
        slack = min(_STEERED_OUT, 0.8 * self.following.yaw_goal_tolerance if is_last else math.inf)
        if self._target_yaw is None:
            angle = self.itinerary.turn_from(pose.yaw, self.vehicle, slack)
            if angle is None:
                self.brake(NoProgressError(f'there is no room to turn at {format_point(pose[:2])}'))
            self._target_yaw, self._swings = pose.yaw + (angle or 0.0), [angle or 0.0]
            slack = min(slack / 2, _ALIGNED) if stop.turn or is_last else slack
        is_done = motors.turn(self._target_yaw - pose.yaw, slack)
        if motors.aim.rotation_speed * self._swings[-1] < 0:
            self._swings.append(motors.aim.rotation_speed)
        if len(self._swings) > _MOST_SWINGS:
            where = format_point(pose[:2])
            self.brake(NoProgressError(f'the AGV at {where} swings about its heading; {REMEDY}'))
        return is_done and abs(velocity.rotation_speed) < _AT_REST + motors.rotation_step

    def _brake(self, pose: Pose, velocity: Velocity) -> None:
        assert self.itinerary
        if self.itinerary.drive and self.tracking_error <= self.following.max_tracking_error:
            self._drive(pose, velocity)
        else:
            self._stand()

    def _stand(self) -> None:
        self._motors.drive(1.0, 0.0, 0.0)
        self._motors.steer(0.0)

    def _correct(self, pose: Pose) -> bool:
        """Set off for the goal again, if the AGV has stopped too far from it and has a way."""
        assert self.itinerary
        tolerance = self.following.xy_goal_tolerance
        is_missed = math.dist(pose[:2], self.itinerary.goal[:2]) > tolerance
        is_askew = self.itinerary.turn_from(pose.yaw, self.vehicle, _STEERED_OUT) is None
        if self._motors.velocity.speed or not (is_missed or is_askew):
            return False
        if corrected := self.itinerary.corrected(pose, self.vehicle, tolerance):
            self.itinerary, self._target_yaw = corrected, None
        return corrected is not None

    def _check_tracking(self, error: float, pose: Pose) -> None:
        self.tracking_error, most = error, self.following.max_tracking_error
        if error > most:
            where = format_point(pose[:2])
            text = f'the AGV at {where} is more than max_tracking_error ({most:g} m) from the path'
            self.brake(TrackingError(text))

    def _is_at_rest(self, now: float) -> bool:
        delay = max(self.model.delay, self.model.told_delay) + self._motors.pause
        if not self.model.is_at_rest(now - self.following.period):
            return False
        waited = now - self._commanded_time - delay - 3 * self.following.period
        is_still = max(map(abs, self.velocity(now))) < _AT_REST
        # An AGV that something else moves must not keep a cancelled goal alive.
        return waited > -1e-6 and (is_still or (self.state is State.STOPPING and waited > 5.0))

    def _finish(self) -> None:
        assert self.itinerary
        if self.state is State.STOPPING:
            self.state = State.FAILED if self.error else State.IDLE
            self.gate.withdraw()
        elif self.itinerary.is_at_goal and not (self.waiting_for or self.gate.shut):
            goal, following = self.itinerary.goal, self.following
            pose = self.localisation.placed(self._estimator.pose)
            miss, angle = math.dist(pose[:2], goal[:2]), abs(wrap(goal.heading - pose.yaw))
            if miss <= following.xy_goal_tolerance and angle <= following.yaw_goal_tolerance:
                self.state, self.itinerary = State.ARRIVED, None
            elif not self._correct(pose):
                self.state = State.FAILED
                self.error = NoProgressError(
                    f'the AGV stopped {miss:.3f} m from the goal, {angle:.3f} rad askew, and '
                    f'cannot get within xy_goal_tolerance ({following.xy_goal_tolerance:g} m) and '
                    f'yaw_goal_tolerance ({following.yaw_goal_tolerance:g} rad) from there'
                )
