"""The paper's Figures 5, 6 and 7, with both searches side by side."""

import math
from itertools import product
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .cases import ARRIVAL_EDGE, MAX_SPEEDS, ONCE_PER_VERTEX, ROTATION_SPEEDS, SHAPES
from .layouts import BLOCKED_SHARE
from .tables import LEAST_SAMPLES, METRIC, Row, Tables, select

_SEARCHES = {ONCE_PER_VERTEX: 'Once per vertex (the paper)', ARRIVAL_EDGE: 'Arrival edge (ours)'}
# Okabe and Ito's colours, and a marker each, so that the lines can be told apart in grey too.
_STYLES: dict[str, dict[str, Any]] = {
    'euclidean': {'color': '#555555', 'marker': 's'},
    'cui': {'color': '#e69f00', 'marker': '^'},
    'turn': {'color': '#0072b2', 'marker': 'o'},
    'turn_lookahead': {'color': '#56b4e9', 'marker': 'v', 'linestyle': '--'},
    'grid': {'color': '#cc79a7', 'marker': 'D', 'linestyle': '--'},
    'landmarks': {'color': '#009e73', 'marker': 'P', 'linestyle': '--'},
}
_DOTS_PER_INCH = 100


def save_plots(tables: Tables, folder: Path) -> None:
    """Write figure5.png, figure6.png and figure7.png."""
    for number, draw in enumerate((_by_length, _by_layout, _by_vehicle), 5):
        draw(tables).savefig(folder / f'figure{number}.png', dpi=_DOTS_PER_INCH)


def _by_length(tables: Tables) -> Figure:
    figure, [panels] = _page(f'Effort by route length, {_main_layout(tables)}', 1, 2, (10, 4.2))
    rows = tables.figure5()
    for axes, (search, title) in zip(panels, _SEARCHES.items(), strict=True):
        _plot(axes, select(rows, search=search), 'route_elements', markevery=4)
        axes.set(title=title, xlabel='elements on the route')
        if not rows:
            note = f'no length has {LEAST_SAMPLES} samples; raise --pairs'
            axes.text(0.5, 0.5, note, ha='center', transform=axes.transAxes)
    return _finished(figure)


def _by_layout(tables: Tables) -> Figure:
    title = 'Effort by layout, with 95% confidence intervals over random instances'
    figure, panels = _page(title, 2, 6, (14, 7))
    rows = tables.figure6()
    for line, search in zip(panels, _SEARCHES, strict=True):
        for axes, (shape, blocked) in zip(line, product(SHAPES, (False, True)), strict=True):
            _plot(axes, select(rows, search=search, shape=shape, blocked=blocked), 'size')
            axes.set_title(f'{shape}, {BLOCKED_SHARE:.0%} blocked' if blocked else shape)
            axes.set(xticks=tables.protocol.sizes, xlabel='size')
    return _finished(figure)


def _by_vehicle(tables: Tables) -> Figure:
    figure, panels = _page(f'Effort by vehicle, {_main_layout(tables)}', 2, 4, (11, 6.5))
    rows = tables.figure7()
    for line, search in zip(panels, _SEARCHES, strict=True):
        for axes, speed in zip(line, ROTATION_SPEEDS, strict=True):
            _plot(axes, select(rows, search=search, max_rotation_speed=speed), 'max_speed')
            axes.set_title(f'turning at {math.degrees(speed):.0f}°/s')
            axes.set(xticks=MAX_SPEEDS, xlabel='top speed (m/s)')
    return _finished(figure)


def _main_layout(tables: Tables) -> str:
    shape, size = tables.protocol.main_case[:2]
    return f'{size}×{size} {shape}'


def _page(title: str, rows: int, columns: int, inches: tuple[float, float]) -> tuple[Figure, Any]:
    figure = Figure(figsize=inches)
    figure.suptitle(title, fontweight='bold')
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for axes, search in zip(panels[:, 0], _SEARCHES.values(), strict=False):
        axes.set_ylabel(f'{search}\n' * (rows > 1) + 'expansions per element')
    return figure, panels


def _plot(axes: Axes, rows: list[Row], along: str, **options: Any) -> None:
    for heuristic, style in _STYLES.items():
        line = select(rows, heuristic=heuristic)
        xs, ys = [row[along] for row in line], [row[METRIC] for row in line]
        axes.plot(xs, ys, markersize=4, **style, **options)
        if line and line[0].get('ci95'):
            margins = [row['ci95'] for row in line]
            axes.errorbar(xs, ys, margins, fmt='none', color=style['color'], capsize=2)
    axes.grid(color='#e4e7eb')


def _finished(figure: Figure) -> Figure:
    for axes in figure.axes:
        axes.label_outer()
        axes.title.set_fontsize('medium')
    figure.axes[0].set_ylim(bottom=0)
    handles = [Line2D([], [], label=name, **style) for name, style in _STYLES.items()]
    figure.legend(handles=handles, loc='lower center', ncol=len(handles), frameon=False)
    legend_height = 0.35 / figure.get_figheight()
    figure.tight_layout(rect=(0, legend_height, 1, 1))
    return figure
