"""Where tests find other people's roadmaps, which are not part of this repository."""

import os
from pathlib import Path

import pytest

_DEFAULT = Path(__file__).resolve().parents[2] / 'shared' / 'roadmaps'
PUBLIC_ROADMAPS = Path(os.environ.get('AGV_PUBLIC_ROADMAPS') or _DEFAULT)

needs_public_roadmaps = pytest.mark.skipif(
    not PUBLIC_ROADMAPS.is_dir(), reason='set AGV_PUBLIC_ROADMAPS to a folder of public roadmaps'
)
