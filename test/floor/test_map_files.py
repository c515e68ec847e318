import numpy as np
import pytest
from PIL import Image
from public_roadmaps import PUBLIC_ROADMAPS, needs_public_roadmaps

from agv_turn_planner import RoadmapError, load_map

GREYS = np.array([[0, 89, 90, 128], [191, 192, 254, 255]], np.uint8)
CELLS = [[-1, 0, 0, 0], [100, 100, -1, -1]]  # the image's last row comes first
KEYS = {
    'image': 'site.png',
    'resolution': 0.05,
    'origin': [-1.5, 2, 0],
    'negate': 0,
    'occupied_thresh': 0.65,
    'free_thresh': 0.25,
}


@pytest.fixture
def saved(tmp_path):
    def save(pixels=GREYS, newline='\n', **changes):
        keys = KEYS | changes
        if isinstance(pixels, bytes):
            (tmp_path / keys['image']).write_bytes(pixels)
        elif pixels is not None:
            image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
            image.save(tmp_path / keys['image'])
        lines = [f'{key}: {value}{newline}' for key, value in keys.items() if value is not None]
        (tmp_path / 'site.yaml').write_bytes(''.join(lines).encode())
        return tmp_path / 'site.yaml'

    return save


@pytest.mark.parametrize(
    ('image', 'mode'),
    [('a.pgm', 'L'), ('a.ppm', 'RGB'), ('a.bmp', 'RGB')]
    + [('a.png', mode) for mode in ('L', 'LA', 'P', 'RGB', 'RGBA')],
)
def test_every_kind_of_image_gives_the_same_cells(saved, image, mode):
    floor = load_map(saved(Image.fromarray(GREYS).convert(mode), '\r\n', image=image))
    assert floor.map.cells.tolist() == CELLS
    assert (floor.map.resolution, floor.map.origin, floor.warnings) == (0.05, (-1.5, 2), ())


def test_sixteen_bits_are_scaled(saved):
    assert load_map(saved(GREYS.astype(np.uint16) * 257)).map.cells.tolist() == CELLS


@pytest.mark.parametrize(
    ('keys', 'cells'),
    [
        ({'negate': 1}, [[100, 100, 100, 100], [0, -1, -1, -1]]),
        ({'negate': 'false', 'mode': 'Trinary'}, CELLS),
        ({'mode': 'scale'}, [[0, 0, 0, 0], [100, 100, 99, 62]]),
        ({'mode': 'raw', 'negate': 1}, [[-1, -1, -1, -1], [0, 89, 90, -1]]),
    ],
)
def test_the_modes_and_negate(saved, keys, cells):
    assert load_map(saved(**keys)).map.cells.tolist() == cells


def test_colours_count_by_their_brightness_and_what_is_transparent_is_unknown(saved):
    pixels = [[(255, 0, 0, 255), (0, 255, 0, 255), (255, 255, 0, 255), (255, 255, 255, 254)]]
    assert load_map(saved(np.uint8(pixels))).map.cells.tolist() == [[100, -1, 0, -1]]
    keyed = Image.fromarray(GREYS)
    keyed.info['transparency'] = 254
    assert load_map(saved(keyed)).map.cells[0].tolist() == [-1, 0, -1, 0]


def test_the_image_may_be_named_from_the_root_or_from_home(saved, tmp_path, monkeypatch):
    saved()
    monkeypatch.setenv('HOME', str(tmp_path))
    for image in tmp_path / 'site.png', '~/site.png':
        saved(None, image=image)
        assert load_map('~/site.yaml').map.cells.tolist() == CELLS


def test_humbles_grey_is_unknown_and_the_yaw_is_ignored_each_with_a_warning(saved, caplog):
    pixels = np.uint8([[205, 205, 206]])
    floor = load_map(saved(pixels, origin=[0, 0, 1.57]))
    assert floor.map.cells.tolist() == [[-1, -1, 0]]
    assert 'ignored the yaw' in floor.warnings[0]
    assert '2 cells of grey 205' in floor.warnings[1]
    assert 'set free_thresh to 0.196' in caplog.text
    mended = load_map(saved(pixels, free_thresh=0.196))
    assert (mended.map.cells.tolist(), mended.warnings) == ([[-1, -1, 0]], ())
    assert load_map(None, keepout=saved(pixels)).warnings == ()


@pytest.mark.parametrize(
    ('pixels', 'keys', 'cause'),
    [
        (None, {}, 'site.png does not exist'),
        (b'', {}, 'site.png is empty'),
        (b'P5 100 100 255\n' + bytes(5000), {}, 'site.png is cut off'),
        (b'P5 40000 25001 255\n', {}, '40,000 by 25,001 cells, past the limit'),
        (b'P5 36000 18000 255\n', {}, 'cut off'),  # as large as any real map, and not too large
        (GREYS, {'resolution': 0}, 'line 2, resolution: should be the side of a cell'),
        (GREYS, {'resolution': '0,05'}, 'decimal comma'),
        (GREYS, {'origin': [1, 2]}, r'origin: should be \[x, y, yaw\]'),
        (GREYS, {'free_thresh': 25}, 'free_thresh: should be from 0 to 1'),
        (GREYS, {'negate': None}, 'negate: is missing'),
        (GREYS, {'mode': 'binary'}, 'one of trinary, scale, raw'),
        (None, {'image': None, 'resolution': None}, "not a map's YAML file"),
    ],
    ids=lambda value: value if isinstance(value, str) else '',
)
def test_a_bad_map_is_refused_with_the_cause(saved, pixels, keys, cause):
    with pytest.raises(RoadmapError, match=f'site.yaml.*{cause}'):
        load_map(saved(pixels, **keys))


def test_a_png_that_is_cut_off_or_is_given_in_place_of_its_yaml_is_refused(saved, tmp_path):
    saved(np.random.default_rng(0).integers(0, 255, (50, 50), np.uint8))
    with pytest.raises(RoadmapError, match='give the YAML file'):
        load_map(tmp_path / 'site.png')
    with pytest.raises(RoadmapError, match='cut off'):
        load_map(saved((tmp_path / 'site.png').read_bytes()[:1000]))


@needs_public_roadmaps
def test_nav2s_depot_and_its_mask():
    maps = PUBLIC_ROADMAPS / 'maps'
    floor = load_map(maps / 'depot.yaml', keepout=maps / 'depot_keepout.yaml')
    assert np.unique(floor.map.cells, return_counts=True)[1].tolist() == [8894, 170587, 5947]
    assert (floor.keepout.cells == 100).sum() == 31213
