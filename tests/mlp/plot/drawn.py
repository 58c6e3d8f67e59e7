"""Make solutions from given routes, and read back what a picture shows."""

from xml.etree import ElementTree

import matplotlib
from matplotlib.collections import LineCollection

from mlp.model.dispatch import Dispatch
from mlp.show.plot import save_plot
from mlp.solution import priced

AWKWARD_LABELS = ["$x^$", r"$\alpha$", "_hidden", "<b>&amp;</b>", "=1+1", "50% #1 {"]


def given_routes(instance, routes, *, vehicles=None, closed=False, **fields):
    dispatch = Dispatch(instance, vehicles or len(routes), closed)
    return priced(dispatch, dispatch.indexed(routes), **fields)


def route_lines(ax):
    """The walks lie on top of the network."""
    return [lines for lines in ax.collections if isinstance(lines, LineCollection)][-1]


def segments(ax):
    return sorted(tuple(map(tuple, ends.tolist())) for ends in route_lines(ax).get_segments())


def legend_texts(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def rendered_texts(draw, folder):
    """Return the texts of the picture as SVG, where a formula would be split into glyphs."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_plot(draw, folder / "picture.svg")
    return [
        element.text for element in ElementTree.parse(folder / "picture.svg").iterfind(".//{*}text")
    ]
