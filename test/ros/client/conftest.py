import pytest


@pytest.fixture(scope='session')
def _shared_site(ros, tmp_path_factory):
    from client_site import running_site

    with running_site(tmp_path_factory.mktemp('site')) as site:
        yield site


@pytest.fixture
def site(_shared_site):
    """Return a planner, a follower, a simulated base and their client, with the AGV at A."""
    _shared_site.put_at(0, 0, 0)
    yield _shared_site
    _shared_site.tidy()
