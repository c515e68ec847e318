"""Finds the executables, their flags and the launch arguments, wherever their code lives."""

import argparse
import io
import json
import logging
import re
import runpy
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from unittest.mock import patch

from release_records import HERE, ROOT


def entry_points():
    """Return each executable's module and function. An installed script may be out of date."""
    found = re.findall(r'([\w-]+) ?= ?(agv_turn_planner[\w.]*):(\w+)', _packaging())
    return {name: (module, function) for name, module, function in found}


def _packaging():
    return '\n'.join((ROOT / name).read_text() for name in ('setup.py', 'setup.cfg'))


def command_for(executable):
    module, function = entry_points()[executable]
    program = f'import sys; from {module} import {function}; sys.exit({function}())'
    return [sys.executable, '-c', program]


def run_module(module, words):
    """Do what `python -m` does, but in this process. Return the exit status and the output."""
    output, status = io.StringIO(), 0
    with (
        patch.object(sys, 'argv', [module, *words]),
        patch('signal.signal'),
        patch.object(logging.getLogger('agv_turn_planner'), 'handlers', []),
        redirect_stdout(output),
        redirect_stderr(io.StringIO()),
    ):
        loaded = sys.modules.pop(f'{module}.__main__', None)  # or runpy would warn of it
        try:
            runpy.run_module(module, run_name='__main__')
        except SystemExit as stop:
            status = stop.code or 0
        finally:
            if loaded:
                sys.modules[f'{module}.__main__'] = loaded
    return status, output.getvalue()


def command_result(release, words):
    """Run the command line on a stored file, and return its status and any JSON."""
    command, file, *flags = words
    status, output = run_module('agv_turn_planner', [command, str(release.files / file), *flags])
    return {'status': status, 'json': json.loads(output) if '--json' in flags else None}


def flags_of(command):
    """Describe the arguments of a command such as 'agv_turn_planner plan'."""
    module, *words = command.split()
    with patch.object(argparse.ArgumentParser, 'print_help', autospec=True) as print_help:
        run_module(module, [*words, '--help'])
    actions = print_help.call_args.args[0]._actions
    positional = [each for each in actions if not each.option_strings]
    flags = {flag: each for each in actions for flag in each.option_strings}
    named = {f'argument {number}': each for number, each in enumerate(positional, 1)} | flags
    return {
        'arguments': {
            name: {
                'values': {None: 1, '?': 1}.get(each.nargs, each.nargs),
                'choices': dict.fromkeys(each.choices or (), True),
            }
            for name, each in named.items()
        },
        'required': [name for name, each in named.items() if each.required],
    }


def launch_arguments():
    """Return each launch file's arguments with their defaults, which are None if required."""
    script = HERE / 'release_launch_reader.py'
    return json.loads(subprocess.check_output([sys.executable, script, ROOT], timeout=120))
