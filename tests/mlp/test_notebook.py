from xml.etree import ElementTree

from mlp import Comparison, Instance
from tests.mlp.plot.drawn import AWKWARD_LABELS, given_routes

LINE = Instance.from_points([[x] for x in range(100)], rounding="floor")


def rows(html):
    table_rows = ElementTree.fromstring(html).iter("tr")
    return [["".join(cell.itertext()) for cell in row] for row in table_rows]


def literals(html):
    return [element.text for element in ElementTree.fromstring(html).iter("code")]


def test_a_solution_shows_its_figures_and_routes():
    instance = LINE.replace(stops=[2, 6])
    solution = given_routes(instance, [[0, 2, 6], [0]], lower_bound=6, guarantee=2.0)
    _, figures, _, *routes = rows(solution._repr_html_())
    assert figures[:5] == ["8", "6", "25.00%", "2", "given"]
    assert routes == [["1", "2", "6", "0 → 2 → 6"], ["2", "0", "", "0"]]


def test_long_routes_and_large_fleets_are_abridged():
    routes = [list(range(60)), *([0, stop] for stop in range(60, 100))]
    html = given_routes(LINE, routes)._repr_html_()
    assert rows(html)[3][3].endswith("12 → …")
    assert "21 more vehicles" in html


def test_labels_and_notes_stay_text():
    instance = Instance.from_points([[0]] * len(AWKWARD_LABELS), labels=AWKWARD_LABELS)
    solution = given_routes(instance, [AWKWARD_LABELS], notes=("<script>",))
    assert literals(solution._repr_html_()) == [*AWKWARD_LABELS, "<script>"]


def test_a_comparison_shows_each_method_and_why_others_were_skipped():
    solutions = {"<auto>": given_routes(LINE.replace(stops=[5]), [[0, 5]], lower_bound=5)}
    html = Comparison(solutions, {"exact": "edge <a>-$b$"})._repr_html_()
    assert rows(html)[1][:3] == ["<auto>", "5", "5"]
    assert literals(html) == ["exact was skipped: edge <a>-$b$"]
