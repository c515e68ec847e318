"""The example adapter's rules, on the real client. The test plays the broker and the master."""

import json
import runpy
from itertools import pairwise
from pathlib import Path

import pytest

EXAMPLE = runpy.run_path(str(Path(__file__).parents[3] / 'examples' / 'vda5050_adapter.py'))


def order(base, horizon='', update=0, first=0, name='one'):
    names, free = base + horizon, len(base)
    nodes = [
        {'nodeId': each, 'sequenceId': first + 2 * n, 'released': n < free, 'actions': []}
        for n, each in enumerate(names)
    ]
    edges = [
        {'edgeId': a + b, 'sequenceId': first + 2 * n + 1, 'released': n + 1 < free}
        | {'startNodeId': a, 'endNodeId': b, 'actions': []}
        for n, (a, b) in enumerate(pairwise(names))
    ]
    return {'orderId': name, 'orderUpdateId': update, 'nodes': nodes, 'edges': edges}


def edited(part, **fields):
    message = order('AB')
    message[part][-1] |= fields
    return message


class Master:
    def __init__(self, site):
        self.site, self.adapter, self.states = site, EXAMPLE['Adapter'](site.agv), []

    def send(self, message, topic='order'):
        self.adapter.hear(topic, json.dumps(message).encode())
        return self.state()

    def act(self, kind):
        self.send({'actions': [{'actionId': kind, 'actionType': kind}]}, 'instantActions')
        return self.status_of(kind)

    def state(self):
        self.states.append(self.adapter.state())
        return self.states[-1]

    def status_of(self, name):
        return next(
            a['actionStatus'] for a in self.state()['actionStates'] if a['actionId'] == name
        )

    def run(self, until=lambda _: False):
        self.site.run(lambda: until(self.state()))
        return self.state()


def errors(state):
    return [error['errorType'] for error in state['errors']]


def ahead(state):
    return ''.join(
        n['nodeId'] if n['released'] else n['nodeId'].lower() for n in state['nodeStates']
    )


@pytest.fixture
def master(site):
    return Master(site)


def test_it_drives_the_base_takes_updates_at_speed_and_never_enters_the_horizon(master, site):
    assert ahead(master.send(order('AB', 'CD'))) == 'Bcd'
    master.run(lambda _: site.base.pose.x > 0.5)
    assert ahead(master.send(order('BC', 'D', update=2, first=2))) == 'BCd'
    assert not errors(master.send(order('CD', update=2, first=4)))
    for wrong in order('CD', update=1, first=4), order('CD', update=3), order('AB', name='two'):
        master.adapter.errors.clear()
        assert errors(master.send(wrong)) == ['orderUpdateError']
    state = master.run()
    assert (state['lastNodeId'], state['lastNodeSequenceId'], ahead(state)) == ('C', 4, 'd')
    assert max(x for x, *_ in site.track) == pytest.approx(4, abs=0.05)
    assert min(speed for x, _, _, speed in site.track if 1 < x < 3) > 1.45

    master.send(order('CDC', update=3, first=4))
    state = master.run()
    assert (state['nodeStates'], state['edgeStates'], state['errors']) == ([], [], [])
    passed = dict.fromkeys((s['lastNodeId'], s['lastNodeSequenceId']) for s in master.states)
    assert list(passed) == list(zip('ABCDC', range(0, 10, 2), strict=True))


def test_it_pauses_cancels_and_takes_a_new_order_in_mid_lane(master, site):
    master.send(order('ABCD'))
    master.run(lambda state: state['driving'] and site.base.pose.x > 0.2)
    assert master.act('startPause') == 'RUNNING'
    state = master.run(lambda _: master.status_of('startPause') == 'FINISHED')
    assert (state['paused'], state['driving'], site.base.is_at_rest) == (True, False, True)
    master.act('stopPause')
    master.run(lambda state: state['lastNodeId'] == 'B')
    assert master.act('cancelOrder') == 'RUNNING'
    state = master.run()
    assert [each['actionStatus'] for each in state['actionStates']] == ['FINISHED'] * 3
    assert (state['orderId'], ahead(state), site.base.is_at_rest) == ('one', '', True)

    again = order('BC', name='two')
    assert errors(master.send(again)) == ['noRouteError']
    again['nodes'][0]['nodePosition'] = {'x': 2, 'y': 0, 'allowedDeviationXY': 2}
    master.send(again)
    state = master.run()
    assert (state['lastNodeId'], state['errors'], state['actionStates']) == ('C', [], [])


def test_what_it_cannot_do_is_rejected_and_moves_nothing(master, site):
    for message, error in [
        (edited('nodes', actions=[{'actionType': 'pick'}]), 'orderError'),
        (edited('edges', maxSpeed=0.1), 'orderError'),
        (edited('edges', released=False), 'validationError'),
        (edited('edges', endNodeId='C'), 'validationError'),
        (edited('nodes', sequenceId='2'), 'validationError'),
        (order('', 'AB'), 'validationError'),
        ([], 'validationError'),
        (order('AZ'), 'noRouteError'),
        (order('BC'), 'noRouteError'),
    ]:
        master.adapter.errors.clear()
        state = master.send(message)
        assert (errors(state), state['orderId'], master.adapter.trip) == ([error], '', None)
    master.adapter.errors.clear()
    assert [master.act(kind) for kind in ('stateRequest', 'beep', 'cancelOrder')] == [
        'FINISHED',
        'FAILED',
        'FAILED',
    ]
    assert errors(master.state()) == ['noOrderToCancel']

    master.send(order('AC'))
    [error] = master.run()['errors']
    assert (error['errorType'], error['errorLevel']) == ('tripError', 'FATAL')
    assert site.base.pose == (0, 0, 0)
