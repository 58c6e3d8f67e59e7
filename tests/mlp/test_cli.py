import json
from pathlib import Path

import pytest

from mlp.cli import main


@pytest.fixture(autouse=True)
def road(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("road.csv").write_text("source,target,length\nr,a,1\na,b,2\nr,c,4\n")


def printed(capsys, command):
    assert main(command.split()) == 0
    return capsys.readouterr().out


def test_solve_prints_routes_latency_bound_and_guarantee(capsys):
    text = printed(capsys, "solve road.csv")
    for expected in ("r -> a -> b -> c", "latency      14", "lower bound  14", "guarantee    1"):
        assert expected in text


def test_json_is_all_that_is_printed(capsys):
    result = json.loads(printed(capsys, "solve road.csv --json --vehicles 2 --speed 2 --root a"))
    assert (result["latency"], result["format_version"]) == (4, 1)


@pytest.mark.parametrize("suffix", ["json", "csv", "sol"])
def test_evaluate_prices_what_solve_wrote(capsys, suffix):
    printed(capsys, f"solve road.csv --vehicles 2 --closed --output plan.{suffix}")
    result = json.loads(printed(capsys, f"evaluate road.csv plan.{suffix} --closed --json"))
    assert result["latency"] == (1 + 3 + 6) + (4 + 8)


def test_compare_prints_a_table_and_saves_a_picture(capsys):
    assert "archer-blasiak" in printed(capsys, "compare road.csv --plot methods.png")
    assert Path("methods.png").read_bytes().startswith(b"\x89PNG")
    result = json.loads(printed(capsys, "compare road.csv --vehicles 2 --json"))
    assert list(result["skipped"]) == ["archer-blasiak"]


def test_rho_prints_and_verifies(capsys):
    assert "3.03395648752355" in printed(capsys, "rho 1/3")
    claims = json.loads(printed(capsys, "rho --verify --json"))["claims"]
    assert claims
    assert all(claim["holds"] for claim in claims)


def test_control_characters_in_labels_do_not_reach_the_terminal(capsys):
    Path("odd.csv").write_text('source,target,length\nr,"two\nlines",1\n')
    assert r"r -> 'two\nlines'" in printed(capsys, "solve odd.csv")


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve absent.csv", "absent.csv"),
        ("solve road.csv --root nowhere", "nowhere"),
        ("solve road.csv --vehicles many", "many"),
        ("solve road.csv --vehicles 0", "vehicles"),
        ("solve road.csv --method best", "best"),
        ("solve road.csv --output road.csv", "would be overwritten"),
        ("solve road.csv --output plan.xyz", "xyz"),
        ("solve road.csv --plot absent/plan.png", "absent"),
        ("rho 1+x", "1+x"),
        ("", "COMMAND"),
    ],
)
def test_bad_input_is_one_line_and_status_2(capsys, command, cause):
    assert main(command.split()) == 2
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n"), cause in output.err) == ("", 1, True)
