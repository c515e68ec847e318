"""A YAML file that is no roadmap, with the same care for encodings and the same messages."""

from functools import partial

from ..common.whole_file import expand_home
from .entry import Entry
from .syntax import yaml_tree
from .syntax.encoding import read_text
from .syntax.report import Report


def read_yaml(name: str, report: Report) -> Entry:
    """Return the root of the file. Raises RoadmapError."""
    text = read_text(expand_home(name), report)
    report.find_lines = partial(yaml_tree.find_lines, text)
    return Entry(yaml_tree.parse(text, report), report)
