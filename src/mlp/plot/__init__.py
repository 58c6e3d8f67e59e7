"""Pictures. They need the extra ``plot``; importing this package loads no matplotlib."""

from mlp.plot.canvas import check_plot_path, save_plot
from mlp.plot.routes import plot_paths, plot_routes

__all__ = ["check_plot_path", "plot_paths", "plot_routes", "save_plot"]
