import mlp
from mlp.io.solutions.visits import Timetable
from mlp.show.sheets import Sheets
from tests.mlp.show.days import plan_of


def test_a_vehicle_that_a_replan_sends_out_again_goes_home_first():
    road = mlp.Instance.from_edges(["a", "b"], ["b", "c"], [2, 3], "a", stops=["b"], service_time=1)
    first = plan_of(road, [["a", "b"]], [mlp.Vehicle(end="a")])
    plan = first.replan(10, add={"id": ["new"], "node": ["c"], "service_time": [1]})
    timetable = Timetable(plan)
    (run,) = timetable.runs
    times = [(visit.departure, visit.arrival, visit.end) for visit in run.visits]
    assert times == [(0, 2, 3), (3, 5, 5), (10, 15, 16), (16, 21, 21)]
    assert sum(visit.distance for visit in run.visits) == plan.distance
    rows = Sheets(plan, timetable).of_run(run).rows
    assert [row[0] for row in rows] == ["start", 1, "end", 2, "end"]
