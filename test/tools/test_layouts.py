"""Selecting one distribution's layouts from the marked interface files."""

import pytest

from tools.bootstrap import layouts


@pytest.fixture
def package(tmp_path):
    (tmp_path / 'msg').mkdir()
    (tmp_path / 'msg' / 'Changed.msg').write_text(
        'old_msgs/Goal goal  # before kilted\nnew_msgs/Goal goal  # since kilted\nbool always\n'
    )
    (tmp_path / 'msg' / 'Added.msg').write_text('# since jazzy\nChanged[] changes\n')
    return tmp_path


@pytest.mark.parametrize(
    ('distribution', 'source'),
    [
        ('humble', 'old_msgs'),
        ('jazzy', 'old_msgs'),
        ('kilted', 'new_msgs'),
        ('lyrical', 'new_msgs'),
    ],
)
def test_a_marked_line_and_its_dependency_belong_to_their_distributions(
    package, distribution, source
):
    files = layouts.select_files(package, distribution)
    assert files['msg/Changed.msg'] == f'{source}/Goal goal\nbool always\n'
    assert layouts.dependencies(files) == [source]


def test_a_mark_on_a_first_line_of_its_own_covers_the_file(package):
    assert 'msg/Added.msg' not in layouts.select_files(package, 'humble')
    assert layouts.select_files(package, 'jazzy')['msg/Added.msg'].strip() == 'Changed[] changes'


@pytest.mark.parametrize('package', layouts.packages(), ids=lambda path: path.name)
def test_no_mark_of_ours_is_mistyped_into_a_plain_comment(package):
    for distribution in layouts.DISTRIBUTIONS:
        assert '#' not in ''.join(layouts.select_files(package, distribution).values())
