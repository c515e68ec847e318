import pytest
import yaml

from agv_turn_planner import RoadmapError, load_roadmap


@pytest.fixture
def load(tmp_path):
    """Load text or bytes from a file called site.txt."""

    def load(content, **choices):
        path = tmp_path / 'site.txt'
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_roadmap(path, **choices)

    return load


@pytest.fixture
def refusal(load):
    """Return the message with which the content is refused, from the file's name on."""

    def refusal(content, **choices):
        with pytest.raises(RoadmapError) as raised:
            load(content, **choices)
        _, name, message = str(raised.value).partition('site.txt')
        assert name
        return name + message

    return refusal


@pytest.fixture(params=['libyaml', 'pure Python'])
def either_parser(request, monkeypatch):
    if request.param == 'pure Python':
        monkeypatch.delattr(yaml, 'CBaseLoader', raising=False)
