"""One small roadmap in each format, and ways to compare what they load as."""

from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
SAMPLES = {
    path.name: path.read_text(encoding='utf-8')
    for path in sorted((Path(__file__).parent / 'samples').iterdir())
}


def edited(name, old, new):
    """Return a sample with the first `old` replaced."""
    assert old in SAMPLES[name]
    return SAMPLES[name].replace(old, new, 1)


def contents(roadmap):
    return roadmap.frame_id, list(roadmap.vertices()), list(roadmap.edges()), roadmap.stations


def lanes(roadmap):
    return [roadmap.edge_name(edge) for edge in range(roadmap.edge_count)]


def only_warning(roadmap):
    [warning] = roadmap.warnings
    return warning
