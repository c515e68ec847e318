"""The lifecycle, and Nav2's lifecycle manager and default trees played call for call."""

import signal

import pytest
from bond.msg import Status
from lifecycle_msgs.msg import Transition, TransitionEvent
from lifecycle_msgs.srv import ChangeState, GetAvailableStates, GetAvailableTransitions
from nav2_msgs.action import ComputePathThroughPoses, ComputePathToPose
from nav2_msgs.srv import ClearEntireCostmap
from nav_msgs.msg import Path
from rclpy.lifecycle import LifecycleNode
from ros_harness import SQUARE, Planners, through_poses, to_pose

GOAL = to_pose((10, 10, 90), start=(0, 0, 0))
CLEAR_COSTMAP = 'global_costmap/clear_entirely_global_costmap'


class Manager:
    """What lifecycle_manager.cpp does to one of its node_names."""

    TARGETS = (
        ('configure', 'inactive'),
        ('activate', 'active'),
        ('deactivate', 'inactive'),
        ('cleanup', 'unconfigured'),
        ('unconfigured_shutdown', 'finalized'),
    )

    def __init__(self, planner):
        self.planner = planner
        self.beats = []

    def change(self, transition):
        """changeStateForNode: by id, then the state, and only then does the bond listen."""
        planner = self.planner
        if not planner.change_state(transition):
            return False
        assert planner.state() == dict(self.TARGETS)[transition]
        if transition == 'activate':
            self.beats = planner.listen(Status, 'bond')
            planner.until(lambda: self.beats, timeout=2)  # half of bond_timeout
        return True

    def startup(self):
        return self.change('configure') and self.change('activate')

    def hard_reset(self):
        return [self.change('deactivate'), self.change('cleanup')]

    def await_respawn(self):
        """checkBondRespawnConnection: ask again and again, since DDS still lists the dead node."""
        self.planner.logged('waiting for a lifecycle manager')
        self.planner.get_discovered()

    def bond_instance(self):
        """Check that the bond is whole and still beating, and return its one instance."""
        count = len(self.beats)
        self.planner.until(lambda: len(self.beats) > count, timeout=4)
        [(name, instance, active)] = {(b.id, b.instance_id, b.active) for b in self.beats}
        assert (name, active) == ('planner_server', True)
        return instance


def load_trees(planner):
    """bt_navigator's activation: each node of both default trees waits for its server."""
    planner.action(ComputePathToPose.Goal())
    planner.action(ComputePathThroughPoses.Goal())
    assert getattr(planner.call(ClearEntireCostmap, CLEAR_COSTMAP), 'success', True)


def navigate(planner, goal, speed=4.0):
    """Replan after each second of driving, as the trees do, and return the travel times."""
    times, here = [], (0, 0, 0)
    while True:
        planner.stand_at(*here)
        outcome = planner.ask(goal(here))
        times.append(planner.travel_time())
        path = outcome.result.path
        rest = Path(header=path.header, poses=path.poses[len(path.poses) // 2 :])
        assert planner.check_path(rest).is_valid  # Lyrical's TruncatePathLocal and ValidatePath
        if len(outcome.rows) == 1:
            return times
        here = outcome.rows[min(round(speed / 0.05), len(outcome.rows) - 1)]


def test_a_shift_under_the_lifecycle_manager(start_planner):
    options = {'name': 'planner_server', 'autostart': False}
    planner = start_planner(**options)
    manager = Manager(planner)
    assert manager.startup()
    first_bond = manager.bond_instance()
    load_trees(planner)

    times = navigate(planner, lambda _: to_pose((10, 10, 90), planner_id='GridBased'))
    assert times[:4] == [23.14, 19.14, 15.14, 8.05]

    def unpassed(here):  # RemovePassedGoals
        return through_poses([(10, 0)] * (here[0] < 9.3) + [(10, 10, 90)], planner_id='GridBased')

    assert navigate(planner, unpassed) == times

    # A failure, its recovery, and the retry.
    planner.set(closed_edges=['C->D', 'A->D'])
    for _ in range(2):
        planner.plan((0, 10, 0), planner_id='GridBased').assert_failed('NO_VALID_PATH')
        planner.call(ClearEntireCostmap, CLEAR_COSTMAP)
    assert manager.bond_instance() == first_bond

    # Pause and resume.
    assert manager.change('deactivate')
    planner.until(lambda: not manager.beats[-1].active)
    assert not planner.send(GOAL).accepted
    assert manager.change('activate')
    assert manager.bond_instance() != first_bond
    assert planner.ask(GOAL).succeeded

    # Another server's bond breaks. The closures are still true afterwards.
    assert manager.hard_reset() == [True, True]
    assert manager.startup()
    planner.plan((0, 10, 0), (0, 0, 0)).assert_failed('NO_VALID_PATH')

    # Ours breaks, and the reset reaches a respawned node that is still unconfigured.
    planner.process.stop(signal.SIGKILL)
    planner.close()
    manager.planner = planner = start_planner(**options, namespace=planner.namespace, wait=False)
    manager.await_respawn()
    assert manager.hard_reset() == [False, False]
    assert planner.state() == 'unconfigured'
    assert manager.startup()
    planner.reach_restarted()
    assert planner.ask(GOAL).succeeded

    assert all(map(manager.change, ['deactivate', 'cleanup', 'unconfigured_shutdown']))
    assert planner.process.stop() == 0
    assert 'Traceback' not in planner.process.log


@pytest.fixture(scope='module')
def _managed(ros, tmp_path_factory):
    with Planners(tmp_path_factory.mktemp('managed')) as planners:
        yield planners.start(autostart=False)


@pytest.fixture
def unconfigured(_managed):
    roadmap = _managed.roadmap_file.read_text()
    yield _managed
    _managed.change_state('deactivate')
    _managed.change_state('cleanup')
    _managed.roadmap_file.write_text(roadmap)
    _managed.set(closed_edges=[], heuristic='auto')


def test_goals_are_rejected_unless_active_through_many_cycles(unconfigured):
    planner = unconfigured
    for _ in range(5):
        for transition in ('configure', 'activate', 'deactivate', 'cleanup'):
            assert planner.change_state(transition)
            assert not planner.change_state(transition)
            handle = planner.send(GOAL)
            assert handle.accepted == (transition == 'activate')
            assert not handle.accepted or planner.outcome(handle).succeeded


def test_unconfigured_it_answers_each_service_with_a_refusal(unconfigured):
    assert 'not configured' in unconfigured.reload().message
    assert not unconfigured.check_path(Path(poses=[GOAL.start])).is_valid
    for transition in [Transition(id=200), Transition(id=10), Transition(label='explode')]:
        assert not unconfigured.call(ChangeState, '~/change_state', transition=transition).success
    assert unconfigured.state() == 'unconfigured'


def test_a_failed_configure_gives_its_reason_and_can_be_tried_again(unconfigured):
    planner, good = unconfigured, unconfigured.roadmap_file.read_text()
    events = planner.listen(TransitionEvent, f'{planner.name}/transition_event')
    planner.roadmap_file.write_text('vertices: {A: [0, 0]}\nedges: [[A, Z]]')
    assert not planner.change_state('configure')
    assert "'Z'" in planner.logged(planner.roadmap_file.name + ':')
    planner.roadmap_file.write_text(good)
    by_label = Transition(label='configure')  # as `ros2 lifecycle set` and launch may ask
    assert planner.call(ChangeState, '~/change_state', transition=by_label).success
    planner.until(lambda: len(events) == 4)
    assert [(event.start_state.id, event.goal_state.label) for event in events] == [
        (1, 'configuring'),
        (10, 'unconfigured'),
        (1, 'configuring'),
        (10, 'inactive'),
    ]


def test_a_closure_whose_edge_is_gone_does_not_stop_a_restart(unconfigured):
    planner = unconfigured
    planner.set(closed_edges=['X->Y'])
    assert planner.change_state('configure')
    assert planner.change_state('cleanup')
    planner.roadmap_file.write_text(str({**SQUARE, 'edges': SQUARE['edges'][:8]}))
    assert planner.change_state('configure')
    assert planner.get('closed_edges') == []


def test_deactivating_aborts_the_goals_under_way(unconfigured):
    planner = unconfigured
    assert planner.change_state('configure')
    assert planner.change_state('activate')
    handles = [planner.start_long_plan(), planner.send(through_poses([(1, 0)], (0, 0, 0)))]
    assert planner.change_state('deactivate')
    assert planner.change_state('cleanup')
    for handle in handles:
        planner.outcome(handle).assert_failed('NONE', 'deactivated')


def test_a_period_of_zero_sends_no_heartbeat(planner):
    planner.set(bond_heartbeat_period=0)
    beats = planner.listen(Status, 'bond')
    planner.stand_at(0, 0, 0, frame='adrift')
    planner.plan((1, 0))  # which waits for a pose as long as three heartbeats take
    assert beats == []
    planner.set(bond_heartbeat_period=0.02)
    assert planner.until(lambda: beats)[0].heartbeat_period == pytest.approx(0.02)


def test_its_state_machine_is_that_of_rclpy(unconfigured):
    reference = LifecycleNode('reference', namespace=unconfigured.namespace)
    machine = reference._state_machine

    def listed(service):
        return sorted(
            (*_named(arc.transition), *_named(arc.start_state), *_named(arc.goal_state))
            for arc in unconfigured.call(GetAvailableTransitions, service).available_transitions
        )

    states = unconfigured.call(GetAvailableStates, '~/get_available_states').available_states
    assert list(map(_named, states)) == sorted(machine.available_states)
    assert listed('~/get_transition_graph') == sorted(machine.transition_graph)
    assert listed('~/get_available_transitions') == sorted(machine.available_transitions)
    reference.destroy_node()


def _named(message):
    return message.id, message.label
