"""A name in a roadmap cannot forge a line of the log, or send an escape to a terminal."""

ROADMAP = r"""
vertices: {"a\nforged": [0, 0], "b\e[2J": [5, 0], c: [9, 9]}
edges: [["a\nforged", "b\e[2J"]]
"""


def test_the_log_and_error_msg_spell_out_control_characters(start_planner):
    planner = start_planner(ROADMAP)
    assert planner.plan((5, 0), start=(0, 0, 0)).succeeded
    planner.logged(r'from a\nforged to b\x1b[2J')
    assert planner.set(closed_edges=['a\nforged->b\x1b[2J']).successful
    result = planner.plan((5, 0), start=(0, 0, 0)).result
    planner.logged(r'such as a\nforged->b\x1b[2J')
    assert getattr(result, 'error_msg', '').isprintable()
    assert '\nforged' not in planner.process.log
    assert '\x1b[2J' not in planner.process.log
