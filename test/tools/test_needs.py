"""Each check names what a machine lacks, and passes one that has it."""

import platform

import pytest

from tools.bootstrap import needs


@pytest.fixture
def install_program(tmp_path, monkeypatch):
    """Empty the PATH, and return a function that puts a program on it."""
    monkeypatch.setenv('PATH', str(tmp_path))
    monkeypatch.delenv('CC', raising=False)
    monkeypatch.delenv('CXX', raising=False)

    def install(name, output=''):
        (tmp_path / name).write_text(f'#!/bin/sh\necho {output}\n')
        (tmp_path / name).chmod(0o755)

    return install


def pretend(monkeypatch, **answers):
    for function, answer in answers.items():
        monkeypatch.setattr(platform, function, lambda answer=answer: answer)


@pytest.mark.parametrize(
    ('system', 'machine', 'libc', 'named'),
    [
        ('Darwin', 'arm64', ('', ''), 'Darwin arm64'),
        ('Linux', 'aarch64', ('glibc', '2.39'), 'Linux aarch64'),
        ('Linux', 'x86_64', ('glibc', '2.9'), 'glibc 2.9'),
        ('Linux', 'x86_64', ('', ''), 'another C library'),
    ],
)
def test_a_platform_without_wheels_is_sent_to_a_ros_install(
    monkeypatch, system, machine, libc, named
):
    pretend(monkeypatch, system=system, machine=machine, libc_ver=libc)
    assert f'this is {named}. Install ROS 2' in needs.supported_platform()


def test_the_oldest_platform_with_wheels_passes(monkeypatch):
    pretend(monkeypatch, system='Linux', machine='x86_64', libc_ver=('glibc', '2.28'))
    assert needs.supported_platform() is None


@pytest.mark.parametrize(
    ('name', 'version', 'supported'),
    [
        ('CPython', '3.9.18', False),
        ('CPython', '3.10.0', True),
        ('CPython', '3.14.2', True),
        ('CPython', '3.15.0', False),
        ('PyPy', '3.11.0', False),
    ],
)
def test_only_a_python_with_wheels_passes(monkeypatch, name, version, supported):
    pretend(monkeypatch, python_implementation=name, python_version=version)
    assert (needs.supported_python() is None) == supported


def test_both_compilers_are_needed(install_program):
    assert '`c++` is missing' in needs.compilers()
    install_program('c++')
    assert '`cc` is missing' in needs.compilers()
    install_program('cc')
    assert needs.compilers() is None


def test_the_compilers_that_the_user_chose_are_the_ones_looked_for(install_program, monkeypatch):
    monkeypatch.setenv('CC', 'clang -O1')
    monkeypatch.setenv('CXX', 'clang++')
    install_program('clang')
    assert '`clang++` is missing' in needs.compilers()
    install_program('clang++')
    assert needs.compilers() is None


def test_cmake_must_be_there_and_recent(install_program):
    assert 'apt install cmake' in needs.cmake()
    install_program('cmake', 'cmake version 3.16.3')
    assert 'cmake 3.16 is too old' in needs.cmake()
    install_program('cmake', 'cmake version 4.0.1')
    assert needs.cmake() is None


def test_missing_headers_are_named(monkeypatch, tmp_path):
    monkeypatch.setattr(needs, 'PYTHON_HEADERS', tmp_path)
    assert 'python3-dev' in needs.python_headers()
    (tmp_path / 'Python.h').touch()
    assert needs.python_headers() is None


@pytest.mark.parametrize(
    ('check', 'absent', 'named'),
    [
        (needs.venv_module, {'ensurepip'}, 'python3-venv'),
        (needs.sourced_interfaces, {'bond', 'nav2_msgs'}, 'lacks bond, nav2_msgs. Run `rosdep'),
    ],
)
def test_missing_modules_are_named(monkeypatch, check, absent, named):
    monkeypatch.setattr(needs, 'find_spec', lambda name: None if name in absent else object())
    assert named in check()
    monkeypatch.setattr(needs, 'find_spec', lambda name: object())
    assert check() is None


def test_an_rclpy_for_another_python_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv('PYTHONPATH', str(tmp_path))
    (tmp_path / 'rclpy').mkdir()
    (tmp_path / 'rclpy' / '__init__.py').touch()
    (tmp_path / 'rclpy' / 'node.py').write_text('import _rclpy_pybind11')
    assert 'BASE_PYTHON=' in needs.sourced_rclpy()
    assert "No module named '_rclpy_pybind11'" in needs.sourced_rclpy()
    (tmp_path / '_rclpy_pybind11.py').touch()
    assert needs.sourced_rclpy() is None
