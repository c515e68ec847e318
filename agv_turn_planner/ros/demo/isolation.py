"""The environment that keeps the demo's ROS traffic away from real robots."""

import os
import random

# Each of these can lead discovery to other machines, whatever the settings below say.
REMOTE_SETTINGS = (
    'CYCLONEDDS_URI',
    'FASTDDS_DEFAULT_PROFILES_FILE',
    'FASTRTPS_DEFAULT_PROFILES_FILE',
    'ROS_DISCOVERY_SERVER',
    'ROS_STATIC_PEERS',
)
_DOMAINS = range(1, 102)  # higher ones use ports that Linux hands out to other programs


def local_settings(domain_id: int) -> dict[str, str]:
    """Return the variables that confine a node to one domain on this machine."""
    if os.environ.get('ROS_DISTRO') == 'humble':
        return {'ROS_DOMAIN_ID': str(domain_id), 'ROS_LOCALHOST_ONLY': '1'}
    return {'ROS_DOMAIN_ID': str(domain_id), 'ROS_AUTOMATIC_DISCOVERY_RANGE': 'LOCALHOST'}


def private_environment() -> dict[str, str]:
    """Return this process's environment, confined to some domain other than its own."""
    others = [domain for domain in _DOMAINS if str(domain) != os.environ.get('ROS_DOMAIN_ID')]
    kept = {name: value for name, value in os.environ.items() if name not in REMOTE_SETTINGS}
    return kept | local_settings(random.choice(others))
