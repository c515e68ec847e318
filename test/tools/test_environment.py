"""Commands, installs and repairs in a real virtual environment."""

import sys
import zipfile

import pytest

from tools.bootstrap import REPOSITORY, SetupError, interfaces, needs, recipes
from tools.bootstrap.environment import Environment


@pytest.fixture
def environment(tmp_path):
    environment = Environment(tmp_path / 'venv')
    environment.state.mkdir(parents=True)
    return environment


@pytest.fixture
def wheel(tmp_path):
    path = tmp_path / 'sample-1-py3-none-any.whl'
    with zipfile.ZipFile(path, 'w') as archive:
        for name, text in {
            'sample-1.dist-info/METADATA': 'Metadata-Version: 2.1\nName: sample\nVersion: 1\n',
            'sample-1.dist-info/WHEEL': 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\n',
            'sample-1.dist-info/RECORD': '',
            'sample.py': '',
            'sample-1.data/data/share/sample.txt': 'data',
        }.items():
            archive.writestr(name, text)
    return path


def test_a_failed_command_shows_its_last_lines_and_logs_them_all(environment):
    with pytest.raises(SetupError) as failure:
        environment.run('sh', '-c', 'seq 1000 1100; seq 7777 7778 >&2; exit 3')
    assert '\n1100\n7777\n7778\n' in str(failure.value)
    assert '\n1001\n' not in str(failure.value)
    assert str(environment.log) in str(failure.value)
    assert '\n1001\n' in environment.log.read_text()


def test_creating_removes_old_packages_and_keeps_the_log(environment):
    environment.site_packages.mkdir(parents=True)
    (environment.site_packages / 'stale.py').touch()
    environment.log.write_text('earlier\n')
    environment.create('--without-pip')
    assert environment.evaluate('import sys; print(sys.prefix)') == str(environment.prefix)
    assert list(environment.site_packages.iterdir()) == []
    assert environment.log.read_text().startswith('earlier\n')


@pytest.mark.skipif(bool(needs.venv_module()), reason="Python's venv module is not installed")
def test_an_install_that_was_cut_short_is_completed_and_compiled(environment, wheel, monkeypatch):
    monkeypatch.setattr(sys, 'dont_write_bytecode', True)
    environment.create()
    with zipfile.ZipFile(wheel) as archive:
        metadata = [name for name in archive.namelist() if '.dist-info/' in name]
        archive.extractall(environment.site_packages, metadata)
    environment.install('--no-index', '--find-links', wheel.parent, 'sample')
    assert (environment.prefix / 'share' / 'sample.txt').read_text() == 'data'
    assert list(environment.site_packages.glob('__pycache__/sample.*.pyc'))


def test_the_wheels_include_folders_become_ours(tmp_path):
    export = tmp_path / 'share' / 'std_msgs' / 'cmake' / 'export.cmake'
    export.parent.mkdir(parents=True)
    export.write_text('DIRS "/opt/python/cp311/include/python3.11;/opt/python/cp311/numpy/include"')
    interfaces.repair_include_folders(tmp_path, tmp_path / 'numpy')
    assert export.read_text() == f'DIRS "{interfaces.PYTHON_HEADERS};{tmp_path}/numpy"'


def test_the_overlay_shows_ros_this_checkout(environment, monkeypatch):
    packages = pytest.importorskip('ament_index_python.packages', reason='needs ROS')
    for _ in range(2):  # as after an interruption
        recipes.link_overlay(environment)
    monkeypatch.setenv('AMENT_PREFIX_PATH', str(environment.prefix / 'overlay'))
    share = packages.get_package_share_path('agv_turn_planner')
    assert (share / 'config').samefile(REPOSITORY / 'config')
    executables = share.parents[1] / 'lib' / 'agv_turn_planner'
    assert executables.resolve() == environment.python.parent.resolve()
