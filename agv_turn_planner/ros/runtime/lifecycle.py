"""The standard lifecycle services and events, on a plain node.

rclpy's LifecycleNode will not do. Up to Jazzy it dies of a transition that its state does not
allow, which Nav2's manager sends after a broken bond, and it answers nothing while it configures.
"""

from collections.abc import Awaitable, Callable, Iterable
from typing import Any, NamedTuple

from lifecycle_msgs.msg import State, Transition, TransitionDescription, TransitionEvent
from lifecycle_msgs.srv import ChangeState, GetAvailableStates, GetAvailableTransitions, GetState
from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node

from .distributions import set_event_time
from .log import Log

_STATE_IDS = {
    name.rpartition('_')[2].lower(): getattr(State, name)
    for name in dir(State)
    if name.startswith(('PRIMARY_STATE_', 'TRANSITION_STATE_'))
}


class _Arc(NamedTuple):
    constant: str  # its id is Transition.TRANSITION_<constant>
    label: str
    start: str
    goal: str

    @property
    def id(self) -> int:
        return int(getattr(Transition, f'TRANSITION_{self.constant}'))


def _outcomes(name: str, busy: str, success: str, failure: str) -> list[_Arc]:
    error = 'finalized' if busy == 'errorprocessing' else 'errorprocessing'
    goals = {'success': success, 'failure': failure, 'error': error}
    return [
        _Arc(f'ON_{name}_{outcome.upper()}', f'transition_{outcome}', busy, goal)
        for outcome, goal in goals.items()
    ]


_REQUESTS = [
    _Arc('CONFIGURE', 'configure', 'unconfigured', 'configuring'),
    _Arc('CLEANUP', 'cleanup', 'inactive', 'cleaningup'),
    _Arc('ACTIVATE', 'activate', 'inactive', 'activating'),
    _Arc('DEACTIVATE', 'deactivate', 'active', 'deactivating'),
    _Arc('UNCONFIGURED_SHUTDOWN', 'shutdown', 'unconfigured', 'shuttingdown'),
    _Arc('INACTIVE_SHUTDOWN', 'shutdown', 'inactive', 'shuttingdown'),
    _Arc('ACTIVE_SHUTDOWN', 'shutdown', 'active', 'shuttingdown'),
]
_GRAPH = [
    *_REQUESTS,
    *_outcomes('CONFIGURE', 'configuring', 'inactive', 'unconfigured'),
    *_outcomes('CLEANUP', 'cleaningup', 'unconfigured', 'inactive'),
    *_outcomes('ACTIVATE', 'activating', 'active', 'inactive'),
    *_outcomes('DEACTIVATE', 'deactivating', 'inactive', 'active'),
    *_outcomes('SHUTDOWN', 'shuttingdown', 'finalized', 'finalized'),
    *_outcomes('ERROR', 'errorprocessing', 'unconfigured', 'finalized'),
]


class Lifecycle:
    """The state machine. `perform` does the work of a transition, and says whether it could."""

    def __init__(
        self, node: Node, log: Log, perform: Callable[[str], Awaitable[bool]], group: CallbackGroup
    ) -> None:
        self.state = 'unconfigured'
        self._clock = node.get_clock()
        self._log = log
        self._perform = perform
        self._events = node.create_publisher(TransitionEvent, '~/transition_event', 10)
        serve = node.create_service
        serve(ChangeState, '~/change_state', self._change_state, callback_group=group)
        serve(GetAvailableStates, '~/get_available_states', self._get_states)
        serve(GetAvailableTransitions, '~/get_available_transitions', self._get_transitions)
        serve(GetAvailableTransitions, '~/get_transition_graph', self._get_graph)
        serve(GetState, '~/get_state', self._get_state)  # last: the manager waits for this one

    @property
    def is_active(self) -> bool:
        """Whether requests are served."""
        return self.state == 'active'

    async def change(self, transition: str | int) -> bool:
        """Make the transition with this label or id, and say whether it succeeded."""
        named = [arc for arc in _REQUESTS if transition in (arc.label, arc.id)]
        arc = next((arc for arc in named if arc.start == self.state), None)
        if arc is None:
            name = named[0].label if named else transition
            self._log.warning(f'transition {name!r} is not possible while {self.state}')
            return False
        self._follow(arc)
        succeeded = False
        try:
            succeeded = await self._perform(arc.label)
        except Exception as error:
            self._log.fault(error)
        outcome = 'transition_success' if succeeded else 'transition_failure'
        self._follow(next(arc for arc in self._ways_on() if arc.label == outcome))
        return succeeded

    def _ways_on(self) -> list[_Arc]:
        return [arc for arc in _GRAPH if arc.start == self.state]

    def _follow(self, arc: _Arc) -> None:
        self.state = arc.goal
        event = TransitionEvent(**_fields(arc))
        set_event_time(event, self._clock.now())
        self._events.publish(event)

    async def _change_state(self, request: Any, response: Any) -> Any:
        response.success = await self.change(request.transition.label or request.transition.id)
        if response.success:
            self._log.info(f'now {self.state}')
        return response

    def _get_state(self, _: Any, response: Any) -> Any:
        response.current_state = _state(self.state)
        return response

    def _get_states(self, _: Any, response: Any) -> Any:
        response.available_states = sorted(map(_state, _STATE_IDS), key=lambda state: state.id)
        return response

    def _get_transitions(self, _: Any, response: Any) -> Any:
        return _listing(response, self._ways_on())

    def _get_graph(self, _: Any, response: Any) -> Any:
        return _listing(response, _GRAPH)


def _state(label: str) -> State:
    return State(id=_STATE_IDS[label], label=label)


def _fields(arc: _Arc) -> dict[str, Any]:
    return {
        'transition': Transition(id=arc.id, label=arc.label),
        'start_state': _state(arc.start),
        'goal_state': _state(arc.goal),
    }


def _listing(response: Any, arcs: Iterable[_Arc]) -> Any:
    response.available_transitions = [TransitionDescription(**_fields(arc)) for arc in arcs]
    return response
