"""A replan keeps the past and every limit, and is the best plan that does."""

import json
import math
import pickle
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mlp
from mlp.cli import main
from mlp.io.solutions.visits import Timetable
from tests.brute_force import without_stops
from tests.cases import cases, instance_of, options_of, storms, with_limits
from tests.mlp.replanning.brute_force import Day

LIMITS = ("demand", "tw_early", "tw_late", "penalty", "skills")
POSITIVE = st.integers(1, 6)
HALVES = st.integers(1, 12).map(lambda number: number / 2)
SMALL = {"max_nodes": 6, "max_vehicles": 2, "own_starts": True}
GRAPHS = ("tree", "graph", "digraph")
STORMS = storms(max_spots=4, max_vehicles=2, numbers=POSITIVE)
CASES = {
    "plain": cases(GRAPHS, **SMALL),
    "limits": cases(GRAPHS, limits=True, **SMALL),
    "matrices": cases(("matrix", "asymmetric"), numbers=HALVES, limits=True, **SMALL),
    "storms": STORMS,
    "storms with limits": STORMS.flatmap(with_limits),
}


def only(case, stops):
    case = without_stops(case, set(case.weight) - set(stops))
    kept = {name: getattr(case, name) for name in ("service", *LIMITS)}
    return replace(case, **{n: {s: v[s] for s in case.weight if s in v} for n, v in kept.items()})


def record(case, stop):
    row = {name: getattr(case, name).get(stop) for name in LIMITS}
    row["skills"] = ";".join(sorted(row["skills"] or ())) or None
    if case.storm is None:
        row |= {"id": stop, "node": stop, "weight": case.weight[stop]}
        return row | {"service_time": case.service[stop]}
    where = {"from": stop[0], "to": stop[1]} if isinstance(stop, tuple) else {"node": stop}
    del row["penalty"]
    return row | where | {"repair_time": case.service[stop]}


@pytest.mark.parametrize("kind", CASES)
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data())
def test_replans_agree_with_enumeration(kind, data, tmp_path_factory):
    whole = data.draw(CASES[kind])
    later = [stop for stop in whole.weight if data.draw(st.integers(0, 2)) == 0]
    stops = [stop for stop in whole.weight if stop not in later]
    first = instance_of(only(whole, stops))
    try:
        plan = mlp.solve(first, **options_of(whole), threads=1)
    except mlp.InfeasibleError:
        assume(False)
    day, at = Day(whole), 0
    for added in (later[:1], later[1:]):
        at += data.draw(st.sampled_from([3, 1, 7, 0, 2.5, 15]))
        day = day.until(at, day.further(plan.routes))
        cancel = [s for s in stops if s not in day.times and data.draw(st.integers(0, 5)) == 5]
        stops = [stop for stop in stops if stop not in cancel] + added
        day, keep = Day(only(whole, stops), day.trucks), data.draw(st.integers(0, 3)) == 3
        planned = [[s for s in route if s not in cancel] for route in day.further(plan.routes)]
        allowed = [
            (further, cost)
            for further, cost in day.continuations()
            if not keep or all(set(a) <= set(b) for a, b in zip(planned, further, strict=True))
        ]
        best = min((cost for _, cost in allowed), default=math.inf)
        changes = {"add": [record(whole, stop) for stop in added], "cancel": cancel}
        if best == math.inf:
            with pytest.raises(mlp.InfeasibleError, match=r"replanning at|every shift"):
                plan.replan(at, **changes, keep_vehicles=keep, threads=1)
            return
        plan = plan.replan(at, **changes, keep_vehicles=keep, threads=1)

        further = day.further(plan.routes)
        driven = day.until(math.inf, further)
        assert (further, best) in allowed
        assert (plan.objective, plan.times) == (best, driven.times)
        assert plan.distance == sum(truck.length for truck in driven.trucks)
        assert plan.optimal
        assert plan.lower_bound <= best
        optimal = [other for other, cost in allowed if cost == best]
        if planned in [[[s for s in r if s not in added] for r in other] for other in optimal]:
            newly_served = set(plan.times) - set(day.times) - {s for r in planned for s in r}
            if newly_served == set(added):
                assert [[s for s in route if s not in added] for route in further] == planned

        path = tmp_path_factory.getbasetemp() / "replanned.json"
        plan.write(path)
        for copy in (pickle.loads(pickle.dumps(plan)), mlp.read_solution(path, first)):
            assert (copy.routes, copy.times) == (plan.routes, plan.times)
            assert (copy.objective, copy.lower_bound) == (plan.objective, plan.lower_bound)
        plan = copy if data.draw(st.booleans()) else plan


def road(stops="bc", **values):
    """The nodes a to e on a line, 10 apart."""
    return mlp.Instance.from_edges([*"abcd"], [*"bcde"], [10] * 4, "a", stops=[*stops], **values)


def order(node, **values):
    return [{"id": "new", "node": node, **values}]


def test_an_idle_vehicle_waits_until_the_replan():
    after = mlp.solve(road()).replan(50, add=order("e"))
    assert after.times == after.arrivals == {"b": 10, "c": 20, "new": 70}
    assert (after.latency, after.lower_bound) == (100, 100)
    assert type(after.latency) is type(after.lower_bound) is int
    assert mlp.latency(after.instance, after) == 100
    assert mlp.latency(after.instance, after.routes) == 70


def test_a_vehicle_that_went_home_sets_out_from_there():
    after = mlp.solve(road(), closed=True).replan(25, add=order("b"))
    assert after.times == {"b": 10, "c": 20, "new": 50}
    assert after.walks() == [[*"abcbaba"]]
    assert (after.distance, after.latency) == (60, 10 + 20 + 40 + 50 + 60)
    legs = [(visit.departure, visit.arrival) for visit in Timetable(after).runs[0].visits]
    assert legs == [(0, 10), (10, 20), (20, 40), (40, 50), (50, 60)]


def test_a_replan_at_the_start_is_a_new_plan():
    after = mlp.solve(road("e")).replan(0, add=order("b"))
    assert after.routes == [["a", "new", "e"]]


def test_further_vehicles_leave_no_sooner_than_the_replan():
    plan = mlp.solve(road("e", demand=1), vehicles=[mlp.Vehicle(capacity=1, name="van")])
    after = plan.replan(5, add=order("b"), vehicles=1)
    assert after.vehicles == [*plan.vehicles, mlp.Vehicle(capacity=1)]
    assert after.times == {"e": 40, "new": 15}


def test_the_load_already_carried_counts_and_the_partial_plan_is_a_whole_day():
    plan = mlp.solve(road(demand=2), vehicles=[mlp.Vehicle(capacity=5)])
    with pytest.raises(mlp.InfeasibleError, match="replanning at 50: stop 'new'") as caught:
        plan.replan(50, add=order("e"))
    partial = pickle.loads(pickle.dumps(caught.value)).partial
    assert (partial.times, partial.unassigned, partial.loads) == (plan.times, ["new"], [4])
    assert partial.replan(60).unassigned == ["new"]
    assert partial.replan(60, vehicles=1).times["new"] == 100


def test_after_the_last_shift_nothing_more_is_served():
    plan = mlp.solve(road(), vehicles=[mlp.Vehicle(tw_late=30)])
    assert plan.replan(31).times == plan.times
    with pytest.raises(mlp.InfeasibleError, match="every shift has ended by 31"):
        plan.replan(31, add=order("c"))
    assert plan.replan(31, add=order("c"), infeasible="drop").unassigned == ["new"]


def test_the_notes_and_the_summary_say_what_changed():
    plan = mlp.solve(road("bcd", service_time={"b": 100, "c": 0, "d": 0}, node_weight=[99, 1, 1]))
    after = plan.replan(1, add=order("e"), cancel="d", vehicles=1)
    assert after.notes == (
        "replanned at 1, with 1 of the stops served or under way; 1 of the 1 other planned stops"
        " changed vehicle",
        "added: 'new' (vehicle 2)",
        "cancelled: 'd'",
        "moved: 'c' from vehicle 1 to vehicle 2",
        "the bound and the guarantee are for plans with this past",
    )
    assert all(note in after.summary() for note in after.notes)
    assert "no route changed" in plan.replan(1).notes


def test_a_search_keeps_the_plan_in_hand_among_its_equals():
    leaves = list(range(1, 31))
    star = mlp.Instance.from_edges([0] * 31, [*leaves, 31], [1] * 31, 0, stops=leaves)
    plan = mlp.solve(star, vehicles=3, initial=[[0, *leaves[k::3][::-1]] for k in range(3)])
    seen = []
    after = plan.replan(2, add=order(31), method="local-search", threads=1, callback=seen.append)
    assert [[stop for stop in route if stop != "new"] for route in after.routes] == plan.routes
    assert seen[-1].objective == after.objective == plan.objective + 21


def test_clock_times_count_from_the_start_of_the_day(tmp_path):
    (tmp_path / "road.csv").write_text("from,to,length\na,b,10\nb,c,10\n")
    plan = mlp.solve(mlp.read(tmp_path / "road.csv", day_start="08:00"))
    after = plan.replan("08:30", add=order("a", tw_early="09:00"))
    assert (after.arrivals["new"], after.times["new"]) == (50, 60)
    assert after.notes[0].startswith("replanned at 08:30")
    with pytest.raises(mlp.InputError, match="before the day starts, at 08:00"):
        plan.replan("07:00")


@pytest.mark.parametrize(
    ("at", "keywords", "message"),
    [
        (-1, {}, "at is negative"),
        (math.nan, {}, "at is missing"),
        ("08:00", {}, "no clock times"),
        (4, {}, "this plan was made at 5"),
        (15, {"cancel": ["c"]}, "cannot cancel 'c': a vehicle set out for it before 15"),
        (5, {"cancel": ["x"]}, "cancel: 'x' is not a stop"),
        (5, {"add": [{"id": "b", "node": "e"}]}, "'b'"),
        (5, {"closed": True}, "cannot change closed"),
        (5, {"initial": [["a"]]}, "no initial routes"),
        (5, {"keep_vehicles": "yes"}, "True or False"),
    ],
)
def test_bad_requests_are_refused(at, keywords, message):
    with pytest.raises(mlp.InputError, match=message):
        mlp.solve(road()).replan(5).replan(at, **keywords)


@pytest.mark.parametrize(
    "edit",
    [
        lambda fields: fields.pop("past"),
        lambda fields: fields["past"].update(pauses=[]),
        lambda fields: fields["past"].update(fixed=[0]),
        lambda fields: fields.update(routes=[["a", "c", "b", "new"]]),
    ],
)
def test_a_file_keeps_its_bound_only_with_its_past(edit, tmp_path):
    after = mlp.solve(road()).replan(50, add=order("e"))
    fields = after.to_dict()
    edit(fields)
    (tmp_path / "plan.json").write_text(json.dumps(fields))
    assert mlp.read_solution(tmp_path / "plan.json", after.instance).lower_bound == 0


def test_the_command_replans_its_own_output(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "road.csv").write_text("from,to,length\na,b,10\nb,c,10\nc,d,10\n")
    (tmp_path / "more.csv").write_text("id,node\n007,a\n")
    (tmp_path / "vans.csv").write_text("name,start\nspare,d\n")
    for command in (
        "solve road.csv --output 1.json",
        "replan road.csv 1.json --at 15 --add more.csv --cancel d --output 2.json",
        "replan road.csv 2.json --at 16 --vehicles vans.csv --keep-vehicles --output 3.json",
    ):
        assert main(command.split()) == 0
    assert "added: '007' (vehicle 1)" in capsys.readouterr().out
    last = mlp.read_solution("3.json", mlp.read("road.csv"))
    assert (last.times, last.optimal) == ({"b": 10, "c": 20, "007": 40}, True)
    assert last.vehicles[1].name == "spare"
