"""The manual's examples run, its links lead somewhere, and the messages that it quotes exist."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / 'README.md', *sorted((ROOT / 'docs').glob('*.md'))]


def blocks(page, language):
    return re.findall(rf'^```{language}\n(.*?)^```', page.read_text(), re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r'^#+ (.*)', page.read_text(), re.MULTILINE)
    return {re.sub(r'[^\w -]', '', heading.lower()).replace(' ', '-') for heading in headings}


@pytest.mark.parametrize(
    'example',
    [
        pytest.param(example, id=f'{page.stem}-{number}')
        for page in PAGES
        for number, example in enumerate(blocks(page, 'python'), 1)
    ],
)
def test_a_python_example_prints_what_its_comments_say(example, tmp_path, monkeypatch, capsys):
    (tmp_path / 'config').symlink_to(ROOT / 'config')
    (tmp_path / 'site.yaml').write_text(blocks(ROOT / 'README.md', 'yaml')[0])
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r'print\(.*\)  # (.*)', example)


@pytest.mark.parametrize('page', PAGES, ids=lambda page: page.stem)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r'\]\((?!https:)([^)#]*)#?([^)]*)\)', page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_leads_to_every_page():
    readme, *pages = PAGES
    assert [page.name for page in pages if f'(docs/{page.name})' not in readme.read_text()] == []


def test_troubleshooting_quotes_real_messages():
    sources = [*(ROOT / 'agv_turn_planner').rglob('*.py'), *(ROOT / 'tools').rglob('*.py')]
    strings = '\n'.join(
        node.value
        for source in sources
        for node in ast.walk(ast.parse(source.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    page = (ROOT / 'docs' / 'troubleshooting.md').read_text()
    quoted = re.findall(r'^\| `([^`]+)` \|', page, re.MULTILINE)
    assert quoted
    assert [message for message in quoted if message not in strings] == []
