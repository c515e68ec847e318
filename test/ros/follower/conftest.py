import pytest


@pytest.fixture(scope='session')
def _shared_world(ros, tmp_path_factory):
    from follower_world import running_world

    with running_world(tmp_path_factory.mktemp('follower')) as world:
        yield world


@pytest.fixture
def world(_shared_world):
    """Return a planner and an active follower that tests take turns to use."""
    from std_srvs.srv import Trigger

    world = _shared_world
    world.process.log_start += len(world.process.log)
    yield world
    if world.ended and not world.ended.done():
        world.wait(world.handle.cancel_goal_async())
        world.run()
    world.call(Trigger, '~/reset')
    world.stop_listening()
    assert 'Traceback' not in world.process.log
