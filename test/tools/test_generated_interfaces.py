"""The interfaces in this environment are the ones that Nav2 speaks."""

import json
import sys
from importlib import import_module
from pathlib import Path

import pytest

from tools.bootstrap import layouts
from tools.bootstrap.environment import Environment

# What Nav2's and geometry2's own Jazzy definitions hash to.
JAZZY_HASHES = {
    'nav2_msgs/action/ComputePathToPose': (
        'b11d50c914791956069419b8f4ad441e3c66fcfbd9461f8e87110b77dc6febe9'
    ),
    'nav2_msgs/action/ComputePathThroughPoses': (
        'bb3cde2342f7eadfe65ed4dff5253edc37e44ae14a3fcee77272d7fef552440c'
    ),
    'nav2_msgs/action/ComputeRoute': (
        'a9b4edd14db3c113801ee8bad9b15fdc25aff0655f587fac6d8a672d6cf9af60'
    ),
    'nav2_msgs/action/FollowPath': (
        '9d95513552fb578cfb933d7e0160273911269cbdf4b348f1acb87d8a903b13cf'
    ),
    'nav2_msgs/msg/SpeedLimit': (
        '83d8e4e842559f4d9a988b19d31b162216ec738536389f98438d1a166f91845a'
    ),
    'nav2_msgs/srv/IsPathValid': (
        '0949cf401a29b88bd6e2a8cd8c1df0ccd9374ca4e51557266eaab2b0a9db5778'
    ),
    'nav2_msgs/srv/DynamicEdges': (
        '857b6e430a2aa89345e2b8bddc0a4956c425d526218ae43e636577de465da316'
    ),
    'nav2_msgs/msg/EdgeCost': ('8dc1470fcd5fc0253ae48588f8f47d67214d2672d136c9f8c9d1f44220ddf56f'),
    'tf2_msgs/msg/TFMessage': ('e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087'),
}
RECORD = Environment(Path(sys.prefix)).layouts_record
GENERATED = RECORD.read_text() if RECORD.exists() else None


@pytest.mark.skipif(GENERATED != 'jazzy', reason="set-up did not generate Jazzy's layouts here")
@pytest.mark.parametrize('name', JAZZY_HASHES)
def test_a_generated_type_hashes_as_the_real_one(name):
    description = json.loads(Path(sys.prefix, 'share', f'{name}.json').read_text())
    hashes = {entry['type_name']: entry['hash_string'] for entry in description['type_hashes']}
    assert hashes[name] == f'RIHS01_{JAZZY_HASHES[name]}'


@pytest.mark.skipif(GENERATED is None, reason='set-up generated no interfaces here')
@pytest.mark.parametrize('package', layouts.packages(), ids=lambda path: path.name)
def test_every_generated_type_passes_through_the_middleware(package):
    from rclpy.serialization import deserialize_message, serialize_message

    parts = {'srv': ('Request', 'Response'), 'action': ('Goal', 'Result')}
    for path in map(Path, layouts.select_files(package, GENERATED)):
        kind = path.parent.name
        interface = getattr(import_module(f'{package.name}.{kind}'), path.stem)
        for message in [getattr(interface, part) for part in parts.get(kind, ())] or [interface]:
            assert deserialize_message(serialize_message(message()), message) == message()
