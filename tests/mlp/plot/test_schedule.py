import pytest

from tests.mlp.plot.drawn import legend_texts, rendered_texts
from tests.mlp.show.days import degenerate_plans, deliveries, storm


def bars(ax):
    """For each kind of bar, the rows and the spans."""
    return {
        kind: [
            (round(box.y0 + box.height / 2), box.x0, box.x1)
            for box in (path.get_extents() for path in drawn.get_paths())
        ]
        for kind, drawn in zip(legend_texts(ax), ax.collections, strict=True)
    }


def test_each_vehicle_has_a_row(ax):
    assert deliveries().plot_schedule(ax) is ax
    end = ax.get_xlim()[1]
    assert bars(ax) == {
        "shift": [(0, 0, 120), (1, 30, end)],
        "window": [(0, 20, end), (0, 0, 45)],
        "travel": [(0, 0, 10), (0, 25, 35), (0, 40, 60), (1, 30, 50)],
        "waiting": [(0, 10, 20)],
        "service": [(0, 20, 25), (0, 35, 40), (1, 50, 55)],
    }
    assert [label.get_text() for label in ax.get_xticklabels()][:2] == ["08:00", "08:15"]


def test_each_stop_of_one_vehicle_has_a_row(ax):
    deliveries().plot_schedule(ax, vehicle="=Van/1")
    assert bars(ax)["service"] == [(0, 20, 25), (1, 35, 40)]
    assert [label.get_text() for label in ax.get_yticklabels()] == ["007", "=1+1", "end"]


def test_names_stay_text(tmp_path):
    assert {"=Van/1", "<b>$title"} < set(rendered_texts(deliveries().plot_schedule, tmp_path))


@pytest.mark.filterwarnings("error")
def test_degenerate_plans_are_drawn(ax):
    for plan in [*degenerate_plans(), storm()]:
        for vehicle, served in ((None, len(plan.times)), (1, len(plan.routes[0]) - 1)):
            ax.clear()
            plan.plot_schedule(ax, vehicle=vehicle)
            assert len(bars(ax)["service"] if ax.collections else []) == served
