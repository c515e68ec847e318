"""Steps run once, again when their inputs change, and carry on after a failure."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from tools.bootstrap import SetupError, steps
from tools.bootstrap.environment import Environment


@pytest.fixture
def environment(tmp_path):
    return Environment(tmp_path / 'venv')


@pytest.fixture
def ran():
    return []


@pytest.fixture
def step(ran):
    def make(name, **fields):
        return steps.Step(name, f'Doing {name}', lambda: ran.append(name), **fields)

    return make


def interrupt():
    raise KeyboardInterrupt


def test_steps_run_in_order_with_progress_and_then_never_again(environment, step, ran, capsys):
    steps.run(environment, [step('a'), step('b')])
    first, second = capsys.readouterr().out.splitlines()
    assert first.startswith('[1/2] Doing a .')
    assert second.startswith('[2/2] Doing b .')

    steps.run(environment, [step('a'), step('b')])
    assert ran == ['a', 'b']
    assert capsys.readouterr().out == ''


def test_colcon_is_told_to_ignore_the_environment_before_it_holds_anything(environment, ran):
    marker = environment.prefix / 'COLCON_IGNORE'
    steps.run(environment, [steps.Step('a', 'A', lambda: ran.append(marker.exists()))])
    assert ran == [True]


@pytest.mark.parametrize(
    ('change', 'again'),
    [
        (lambda file: file.write_text('new'), ['b']),
        (lambda file: file.with_name('added').touch(), ['b']),
        (lambda file: file.rename(file.with_name('renamed')), ['b']),
        (lambda file: file.unlink(), ['b']),
        (lambda file: file.touch(), []),
        (lambda file: (file.parent / '__pycache__' / 'file.pyc').touch(), []),
    ],
    ids=['edited', 'added', 'renamed', 'removed', 'touched', 'compiled'],
)
def test_a_step_runs_again_when_its_folder_changes(environment, step, ran, tmp_path, change, again):
    file = tmp_path / 'inputs' / 'nested' / 'file'
    (file.parent / '__pycache__').mkdir(parents=True)
    file.write_text('old')
    recipe = [step('a'), step('b', inputs=[tmp_path / 'inputs']), step('c')]
    steps.run(environment, recipe)
    change(file)
    steps.run(environment, recipe)
    assert ran == ['a', 'b', 'c', *again]


def test_an_interrupted_setup_carries_on_from_the_step_that_was_cut_short(environment, step, ran):
    with pytest.raises(KeyboardInterrupt):
        steps.run(environment, [step('a'), replace(step('b'), action=interrupt), step('c')])
    steps.run(environment, [step('a'), step('b'), step('c')])
    assert ran == ['a', 'b', 'c']


def test_a_reset_redoes_everything_even_if_it_is_interrupted_and_taken_back(environment, step, ran):
    recipe = [step('a', inputs=['3.11'], resets=True), step('b')]
    steps.run(environment, recipe)
    with pytest.raises(KeyboardInterrupt):
        steps.run(environment, [replace(recipe[0], inputs=['3.12'], action=interrupt), recipe[1]])
    steps.run(environment, recipe)
    assert ran == ['a', 'b', 'a', 'b']


def test_all_that_is_missing_is_named_before_anything_is_made(environment, step, ran):
    recipe = [step('a', needs=[lambda: None, lambda: 'no cc']), step('b', needs=[lambda: 'no ld'])]
    with pytest.raises(SetupError, match='- no cc\n  - no ld'):
        steps.run(environment, recipe)
    assert ran == []
    assert not environment.prefix.exists()


def test_a_finished_step_no_longer_needs_its_tools(environment, step, ran):
    steps.run(environment, [step('a')])
    steps.run(environment, [step('a', needs=[lambda: 'no cc']), step('b')])
    assert ran == ['a', 'b']


def test_two_setups_at_once_do_the_work_once(environment, step, ran):
    # Needs are checked once a set-up has found work to do, so both get that far.
    both_found_work = threading.Barrier(2, timeout=30)

    def meet():
        both_found_work.wait()

    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(steps.run, environment, [step('a', needs=[meet])]) for _ in range(2)]
    assert [run.exception() for run in runs] == [None, None]
    assert ran == ['a']
