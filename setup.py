"""Packaging for both colcon and pip. The name, version and licence come from package.xml."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

MANIFEST = {element.tag: element for element in ElementTree.parse('package.xml').getroot()}
NAME = MANIFEST['name'].text


def shared(folder, pattern):
    """List the files under `folder` as data_files, in the same tree under share/."""
    files = sorted(path for path in Path(folder).rglob(pattern) if path.is_file())
    return [(f'share/{NAME}/{path.parent.as_posix()}', [path.as_posix()]) for path in files]


setup(
    name=NAME,
    version=MANIFEST['version'].text,
    description=MANIFEST['description'].text,
    maintainer=MANIFEST['maintainer'].text,
    maintainer_email=MANIFEST['maintainer'].get('email'),
    license=MANIFEST['license'].text,
    packages=find_packages(include=[NAME, f'{NAME}.*']),
    package_data={NAME: ['py.typed']},
    data_files=[
        ('share/ament_index/resource_index/packages', [f'resource/{NAME}']),
        (f'share/{NAME}', ['package.xml']),
        *shared('launch', '*.launch.py'),
        *shared('config', '*'),
    ],
    python_requires='>=3.10',
    install_requires=['matplotlib', 'numpy>=1.21', 'Pillow', 'PyYAML', 'scipy>=1.8', 'tqdm'],
    extras_require={'test': ['hypothesis', 'pytest', 'setuptools']},
    entry_points={
        'console_scripts': [
            'agv-turn-planner = agv_turn_planner.cli:main',
            'attendant = agv_turn_planner.ros.demo.attendant:main',
            'follower_node = agv_turn_planner.ros.follower.main:main',
            'go_to = agv_turn_planner.ros.client.go_to:main',
            'measure_vehicle = agv_turn_planner.ros.measuring.main:main',
            'planner_node = agv_turn_planner.ros.main:main',
            'sensor_gate = agv_turn_planner.ros.watchdog.gate_main:main',
            'simulated_agv = agv_turn_planner.ros.demo.agv:main',
            'simulated_base = agv_turn_planner.ros.demo.base:main',
            'trip_watchdog = agv_turn_planner.ros.watchdog.main:main',
        ],
    },
)
