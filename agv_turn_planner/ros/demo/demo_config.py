"""Reads config/demo.yaml."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from ...common.setting_fields import settings_of
from ...vehicle import Vehicle


def read_parameters(path: Path) -> dict[str, Any]:
    """Return the parameters that a file gives to every node."""
    return dict(yaml.safe_load(path.read_text(encoding='utf-8'))['/**']['ros__parameters'])


def vehicle_of(parameters: Mapping[str, Any]) -> Vehicle:
    """Return the vehicle that these parameters describe."""
    return Vehicle(
        **{name: parameters[name] for name in settings_of(Vehicle) if name in parameters}
    )
