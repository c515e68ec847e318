"""Puts an AGV under a VDA 5050 2.1 master control. A nodeId is a vertex of the roadmap.

    python vda5050_adapter.py MAKER SERIAL --host BROKER

It needs paho-mqtt 2. docs/fleet.md says what it leaves out.
"""

import argparse
import json
import math
import signal
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timezone
from itertools import pairwise
from queue import Empty, Queue
from typing import Any

from agv_turn_planner.ros.client import Agv, AgvError, AgvTrip

Json = dict[str, Any]

NODE_KEYS = {'nodeId': str, 'sequenceId': int, 'released': bool}
EDGE_KEYS = {'edgeId': str, 'sequenceId': int, 'released': bool}
# The roadmap has each lane's shape and limits. An order that gives others is rejected.
EDGE_EXTRAS = {'startNodeId', 'endNodeId', 'actions', 'edgeDescription', 'length'}
DEVIATION = 0.5  # m from the first node of a new order, unless that allows more
MOVING = 0.05  # m/s or rad/s
STATE_PERIODS = {True: 1.0, False: 10.0}  # s, while the AGV drives and while it stands


class RejectionError(Exception):
    """Has the standard's errorType, and a description."""


class Adapter:
    """The standard's rules. Call `hear` with each message, and `state` several times a second."""

    def __init__(self, agv: Agv) -> None:
        self.agv = agv
        self.order = {'orderId': '', 'orderUpdateId': 0}
        self.last: Json = {'nodeId': '', 'sequenceId': 0}  # the node that was passed last
        self.nodes: list[Json] = []  # those still ahead: the base, and then the horizon
        self.edges: list[Json] = []  # each leads to the node with its index
        self.trip: AgvTrip | None = None
        self.last_vertex: str | None = None
        self.actions: dict[str, Json] = {}
        self.running: dict[str, Callable[[], bool]] = {}  # says when an action has finished
        self.errors: dict[str, Json] = {}  # the latest of each type

    @property
    def base(self) -> list[Json]:
        """The nodes ahead that are released."""
        return [node for node in self.nodes if node['released']]

    def hear(self, topic: str, payload: bytes) -> None:
        """Take a message on `order` or `instantActions`."""
        about: Json = {'topic': topic}
        try:
            message = json.loads(payload)
            about |= {k: message[k] for k in ('headerId', *self.order) if k in message}
            if topic == 'order':
                self.take_order(message)
            else:
                for action in message.get('instantActions') or message['actions']:  # 2.0, or 2.1
                    self.take_action(checked(action, {'actionId': str, 'actionType': str}))
        except RejectionError as rejection:
            self.warn(*rejection.args, about)
        except AgvError as error:
            self.warn('orderError', str(error), about)
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            self.warn('validationError', f'the message is malformed: {error!r}', about)

    def take_order(self, order: Json) -> None:
        """Accept a new order or an update, or raise."""
        ids = checked(order, {'orderId': str, 'orderUpdateId': int})
        self.check_form(order['nodes'], order['edges'])
        self.note_progress()
        first, *nodes = (checked(node, NODE_KEYS) for node in order['nodes'])
        edges = [checked(edge, EDGE_KEYS) for edge in order['edges']]
        if ids['orderId'] != self.order['orderId']:
            if self.nodes:
                raise RejectionError('orderUpdateError', 'the AGV has an order; cancel that first')
            self.check_is_at(order['nodes'][0])
            self.last, self.actions, self.running = first, {}, {}
        elif ids['orderUpdateId'] == self.order['orderUpdateId']:
            return
        elif ids['orderUpdateId'] < self.order['orderUpdateId']:
            raise RejectionError('orderUpdateError', 'a later update has been accepted')
        elif self.finish_cancelling in self.running.values():
            raise RejectionError('orderUpdateError', 'the order is being cancelled')
        elif first != [self.last, *self.base][-1]:
            raise RejectionError('orderUpdateError', 'it must begin at the last released node')
        kept = len(self.base)
        self.nodes, self.edges = self.nodes[:kept] + nodes, self.edges[:kept] + edges
        self.order, self.errors = ids, {}
        self.drive()

    def check_form(self, nodes: list[Json], edges: list[Json]) -> None:
        """Raise unless these are one chain, which the AGV can drive."""
        names = [node['nodeId'] for node in nodes]
        ends = [(edge['startNodeId'], edge['endNodeId']) for edge in edges]
        released = [node['released'] for node in nodes]
        if ends != list(pairwise(names)):
            raise ValueError('one edge must lead from each node to the next')
        is_base_first = released[0] and released == sorted(released, reverse=True)
        if not is_base_first or released[1:] != [edge['released'] for edge in edges]:
            raise ValueError('what is released must come first, and end with a node')
        if any(each['actions'] for each in nodes + edges):
            raise RejectionError('orderError', 'this AGV has no actions on nodes or edges')
        if extras := {key for edge in edges for key in edge} - {*EDGE_KEYS, *EDGE_EXTRAS}:
            raise RejectionError('orderError', f'an edge cannot have {", ".join(sorted(extras))}')
        if unknown := [name for name in names[1:] if name not in self.agv.places]:
            raise RejectionError('noRouteError', f'the roadmap has no vertex {unknown[0]!r}')

    def check_is_at(self, node: Json) -> None:
        """Raise unless the AGV is at a first node, which may be one of the master's own."""
        given, pose = node.get('nodePosition', {}), self.agv.status['pose']
        there = self.agv.places.get(node['nodeId'], [{'pose': given}])[0]['pose']
        gap = math.hypot(pose['x'] - there['x'], pose['y'] - there['y']) if pose and there else None
        if gap is None or gap > max(given.get('allowedDeviationXY', 0.0), DEVIATION):
            raise RejectionError('noRouteError', f'the AGV is not at {node["nodeId"]!r}')

    def drive(self) -> None:
        """Give the AGV the whole base. One that is under way carries on with no stop."""
        if self.base:
            behind = [self.last] * (self.last['nodeId'] in self.agv.places)
            self.trip = self.agv.drive_along([node['nodeId'] for node in behind + self.base])

    def take_action(self, action: Json) -> None:
        """Begin an instant action."""
        name, kind = action['actionId'], action['actionType']
        state = self.actions[name] = {**action, 'actionStatus': 'FAILED'}
        if kind == 'cancelOrder' and self.nodes:
            self.agv.cancel()
            self.running[name] = self.finish_cancelling
        elif kind == 'cancelOrder':
            self.warn('noOrderToCancel', 'the AGV has no order', {'actionId': name})
        elif kind == 'startPause':
            self.agv.pause()
            self.running[name] = lambda: self.agv.status['paused'] and not self.is_driving()
        elif kind == 'stopPause':
            self.agv.resume()
            self.running[name] = lambda: not self.agv.status['paused']
        elif kind == 'stateRequest':
            self.running[name] = lambda: True
        if name in self.running:
            state['actionStatus'] = 'RUNNING'

    def finish_cancelling(self) -> bool:
        """Drop the order once the AGV is at rest."""
        if not self.trip:
            self.nodes, self.edges = [], []
        return not self.trip

    def note_progress(self) -> None:
        """Tick off the nodes that the AGV has passed, and the trip if it has ended."""
        ended = self.trip if self.trip and self.trip.done else None
        vertex, names = self.agv.status['last_vertex'], [node['nodeId'] for node in self.base]
        count = 0
        if self.trip and vertex in names and vertex not in (self.last_vertex, self.last['nodeId']):
            count = names.index(vertex) + 1
        if ended and ended.outcome == 'arrived':
            count = len(names)
        if count:
            self.last = self.nodes[count - 1]
            del self.nodes[:count], self.edges[:count]
        if ended and ended.outcome == 'failed':
            self.warn('tripError', str(ended.reason), self.order, 'FATAL')
        self.last_vertex, self.trip = vertex, None if ended else self.trip

    def is_driving(self) -> bool:
        """Say whether the AGV moves."""
        status = self.agv.status
        return bool(self.trip) and max(abs(status['speed']), abs(status['turn_rate'])) > MOVING

    def warn(self, kind: str, text: str, about: Json, level: str = 'WARNING') -> None:
        """Report an error until the next order is accepted."""
        self.errors[kind] = {
            'errorType': kind,
            'errorLevel': level,
            'errorDescription': text,
            'errorReferences': [
                {'referenceKey': key, 'referenceValue': str(value)} for key, value in about.items()
            ],
        }

    def state(self) -> Json:
        """Return the `state` message, without its header and its position."""
        self.note_progress()
        for name in [name for name, has_finished in self.running.items() if has_finished()]:
            del self.running[name]
            self.actions[name] = {**self.actions[name], 'actionStatus': 'FINISHED'}
        return {
            **self.order,
            'lastNodeId': self.last['nodeId'],
            'lastNodeSequenceId': self.last['sequenceId'],
            'nodeStates': list(self.nodes),
            'edgeStates': list(self.edges),
            'driving': self.is_driving(),
            'paused': self.agv.status['paused'],
            'actionStates': list(self.actions.values()),
            'errors': list(self.errors.values()),
            'operatingMode': 'AUTOMATIC',
            # Fill these two in from your own AGV.
            'batteryState': {'batteryCharge': 100.0, 'charging': False},
            'safetyState': {'eStop': 'NONE', 'fieldViolation': False},
        }

    def position(self) -> Json:
        """Return the rest of that message, whose changes are no events."""
        if not (pose := (status := self.agv.status)['pose']):
            return {}
        place = {'x': pose['x'], 'y': pose['y'], 'theta': math.remainder(pose['yaw'], math.tau)}
        return {'agvPosition': {**place, 'mapId': status['frame_id'], 'positionInitialized': True}}


def checked(entry: Json, kinds: dict[str, type]) -> Json:
    """Return just these keys of an entry, which must have these types."""
    for key, kind in kinds.items():
        if type(entry[key]) is not kind or (kind is int and entry[key] < 0):
            raise TypeError(f'{key} cannot be {entry[key]!r}')
    return {key: entry[key] for key in kinds}


def serve(adapter: Adapter, given: argparse.Namespace) -> None:
    """Speak MQTT until interrupted. Without its broker, the AGV drives to the end of its base."""
    from paho.mqtt.client import CallbackAPIVersion, Client

    prefix, sent = f'uagv/v2/{given.maker}/{given.serial}/', Counter[str]()
    inbox: Queue[Any] = Queue()  # paho has a thread of its own; None says that it has connected

    def message(topic: str, body: Json) -> tuple[str, str]:
        sent[topic] += 1
        now = datetime.now(timezone.utc).isoformat(timespec='milliseconds').replace('+00:00', 'Z')
        header = {'headerId': sent[topic], 'timestamp': now, 'version': given.version}
        return prefix + topic, json.dumps(
            {**header, 'manufacturer': given.maker, 'serialNumber': given.serial, **body}
        )

    def connection(state: str) -> tuple[str, str, int, bool]:
        return *message('connection', {'connectionState': state}), 1, True  # QoS 1, retained

    client = Client(CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *_: inbox.put(None)
    client.on_message = lambda _client, _data, heard: inbox.put(heard)
    client.will_set(*connection('CONNECTIONBROKEN'))
    client.reconnect_delay_set(1, 5)
    client.connect_async(given.host, given.port, keepalive=15)
    client.loop_start()
    told, due = None, 0.0
    try:
        while True:
            with suppress(Empty):
                if heard := inbox.get(timeout=0.05):
                    adapter.hear(heard.topic.removeprefix(prefix), heard.payload)
                else:
                    client.subscribe([(prefix + 'order', 0), (prefix + 'instantActions', 0)])
                    client.publish(*connection('ONLINE'))
                due = 0.0
            if (state := adapter.state()) != told or time.monotonic() > due:
                client.publish(*message('state', state | adapter.position()))
                told, due = state, time.monotonic() + STATE_PERIODS[state['driving']]
    finally:
        if client.is_connected():
            client.publish(*connection('OFFLINE')).wait_for_publish(2.0)
        client.disconnect()
        client.loop_stop()


def main() -> None:
    """Run the adapter. When it is stopped, so is the AGV."""
    parser = argparse.ArgumentParser(description='A VDA 5050 adapter for one AGV.')
    parser.add_argument('maker')
    parser.add_argument('serial')
    parser.add_argument('--host', default='localhost', help="the MQTT broker's")
    parser.add_argument('--port', type=int, default=1883)
    parser.add_argument('--namespace', default='', help="the AGV's, in ROS")
    parser.add_argument('--version', choices=('2.0.0', '2.1.0'), default='2.1.0')
    given = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), Agv(given.namespace) as agv:
            serve(Adapter(agv), given)
    except AgvError as error:
        parser.exit(1, f'error: {error}\n')


if __name__ == '__main__':
    main()
