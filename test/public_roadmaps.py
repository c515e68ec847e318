"""Where tests find other people's roadmaps, which are not part of this repository.

nav2/      ros-navigation/navigation2, in nav2_route/graphs and nav2_bringup/graphs
rmf/       Open-RMF's rmf_ros2, fleet_adapter_mir and rmf_demos; razhkou/Open-RMF-Warehouse
lif/       the examples of VDMA's LIF 1.0.0, KIT-IFL/RoboFleet5050 and continua-systems/vdma-lif
opentcs/   openTCS/opentcs, touchmii/OpenTCS-4 and Henry-Zhuang/PSS-Model-based-on-OpenTCS
movingai/  the warehouses of the Moving AI Lab's benchmarks

test/formats/test_public_roadmaps.py lists the files.
"""

import os
from pathlib import Path

import pytest

_DEFAULT = Path(__file__).resolve().parents[2] / 'shared' / 'roadmaps'
PUBLIC_ROADMAPS = Path(os.environ.get('AGV_PUBLIC_ROADMAPS') or _DEFAULT)

needs_public_roadmaps = pytest.mark.skipif(
    not PUBLIC_ROADMAPS.is_dir(), reason='set AGV_PUBLIC_ROADMAPS to a folder of public roadmaps'
)
