import pytest
from format_samples import SAMPLES, contents, edited

from agv_turn_planner.formats.syntax import limits

PLANT = 'plant.xml'


@pytest.mark.parametrize(
    ('declared', 'saved_as', 'name'),
    [
        ('ISO-8859-1', 'latin-1', 'küche'),
        ('GBK', 'gbk', '仓库'),
        ('Shift_JIS', 'shift_jis', '倉庫'),
        ('windows-1251', 'cp1251', 'склад'),
        ('ISO-8859-1', 'utf-8', 'küche'),  # saved again by an editor
        ('UTF-16', 'utf-8', '仓库'),
        ('GBK', 'utf-16', '仓库'),
        ('no-such-code', 'utf-8', 'küche'),
    ],
)
def test_any_encoding_gives_the_same_roadmap(load, declared, saved_as, name):
    text = SAMPLES[PLANT].replace('küche', name)
    roadmap = load(text.replace('UTF-8', declared).encode(saved_as))
    assert name in roadmap.ids
    assert contents(roadmap) == contents(load(text))
    assert roadmap.warnings == ()


@pytest.mark.parametrize(
    ('declared', 'message'),
    [('ascii', 'line 5: the text is neither ascii'), ('hex', "encoding 'hex' is not known")],
)
def test_an_encoding_that_does_not_fit_is_refused(refusal, declared, message):
    assert message in refusal(edited(PLANT, 'UTF-8', declared).encode('latin-1'))


@pytest.mark.parametrize(
    ('old', 'new', 'line', 'fix'),
    [
        ('"DIRECT"/>', '"DIRECT">', 9, "missing '/>' or end tag"),
        ('name="B"', 'name="B" name="C"', 4, 'duplicate attribute'),
        ('name="B"', 'name="R&D"', 4, "write '&' as '&amp;'"),
        ('name="B"', 'name=B', 4, 'missing quote'),
        ('name="B"', 'name="&b;"', 4, 'entities and external references are not read'),
        ('</model>', '</model><model/>', 27, 'remove what follows'),
        ('</model>', '', 28, 'the file ends too early'),
        ('  <location', '<<<<<<< HEAD\n<location', 22, 'merge conflict'),
    ],
)
def test_a_syntax_error_has_its_line_and_a_fix(refusal, old, new, line, fix):
    error = refusal(edited(PLANT, old, new))
    assert f'line {line}: not valid XML' in error
    assert fix in error


def test_a_file_that_is_cut_short_anywhere_is_refused(refusal):
    whole = SAMPLES[PLANT].rstrip()
    assert all(refusal(whole[:length]) for length in range(0, len(whole), 7))


@pytest.mark.parametrize(
    'start',
    [
        '<!DOCTYPE model [<!ENTITY b "B">]><model',
        '<!DOCTYPE model [<!ENTITY b SYSTEM "{other}">]><model',
        '<!DOCTYPE model [<!ENTITY % all SYSTEM "{other}"> %all;]><model',
        '<!DOCTYPE model [<!ATTLIST path locked CDATA "true">]><model',
        '<!DOCTYPE model SYSTEM "{other}"><model',
        '<!DOCTYPE model PUBLIC "plant" "{other}"><model',
        '<model><xi:include href="{other}"/><model',
    ],
)
def test_entities_and_external_references_are_refused(refusal, tmp_path, start):
    (other := tmp_path / 'other').write_text('<!ENTITY b "from the other file">')
    text = edited(PLANT, '<model', start.format(other=other)).replace('"B"', '"&b;"')
    error = refusal(text)
    assert 'line 2: entities and external references are not read' in error
    assert 'from the other file' not in error


def test_nesting_is_allowed_up_to_the_limit(load, refusal):
    def nested(depth):
        return edited(PLANT, '</model>', '<a>' * (depth - 1) + '</a>' * (depth - 1) + '</model>')

    assert load(nested(limits.MAX_NESTING)).edge_count
    assert 'line 27: elements are nested past the limit' in refusal(nested(limits.MAX_NESTING + 1))
    assert 'nested past the limit' in refusal('<a>' * 100_000)


def test_yaml_that_starts_with_a_merge_is_not_taken_for_xml(load):
    assert load('<<: {vertices: {a: [0, 0]}}\nedges: []').ids == ('a',)
