"""The colours and the look of the axes that the roadmap and the speed chart share."""

from matplotlib.axes import Axes

DARK, GREY = '#1f2933', '#616e7c'
ROUTE, DRIVEN = '#2373e6', '#ff4d5e'
_FRAME, _BACKGROUND = '#cbd2d9', '#fafbfc'


def style_axes(axes: Axes, text_scale: float) -> None:
    """Give axes a quiet frame, and plain numbers."""
    axes.set_facecolor(_BACKGROUND)
    axes.ticklabel_format(useOffset=False, style='plain')
    axes.tick_params(color=_FRAME, labelcolor=GREY, labelsize=8 * text_scale)
    for spine in axes.spines.values():
        spine.set_color(_FRAME)
