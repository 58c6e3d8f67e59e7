"""Draw the pictures in this folder again, from the feeder in examples/data."""

from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import mlp

HERE = Path(__file__).parent
DATA = HERE.parents[1] / "examples" / "data"


def save_small(figure: Figure, path: Path) -> None:
    """Save a PNG with a palette, to keep the repository small."""
    figure.savefig(path, dpi=125, bbox_inches="tight")
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path)


feeder = mlp.read(DATA / "feeder.edges.csv", node_file=DATA / "feeder.nodes.csv")
solution = mlp.solve(feeder, vehicles=3)
routes = Figure((8, 5.6), layout="compressed")
solution.plot(routes.add_subplot())
save_small(routes, HERE / "feeder.png")

charts = Figure((11, 4), layout="constrained")
mlp.plot_service(solution, charts.add_subplot(1, 2, 1))
mlp.envelope(feeder).plot(ax=charts.add_subplot(1, 2, 2))
save_small(charts, HERE / "charts.png")

feeder = mlp.read(DATA / "feeder.edges.csv", node_file=DATA / "feeder.nodes.csv", speed=100)
damage = {"p7": 90, "p12": 30, "p20": 120, "p26": 35, "p41": 50, "p44": 75, "p53": 40, "p57": 55}
plan = mlp.solve(mlp.Instance.from_damage(feeder, damage | {("p1", "p3"): 35}), vehicles=2)
restoration = Figure((12, 4.6), layout="constrained")
left, right = restoration.subplots(1, 2, width_ratios=(3, 2))
plan.plot(left)
mlp.plot_service(plan, right)
save_small(restoration, HERE / "restoration.png")
