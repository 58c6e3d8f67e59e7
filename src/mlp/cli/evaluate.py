"""``mlp evaluate``."""

import argparse

import mlp
from mlp.cli import options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command."""
    options.add_input_options(parser)
    parser.add_argument("routes", metavar="ROUTES", help="JSON, a CSV itinerary or a .sol file")
    options.add_fleet_options(parser)
    options.add_result_options(parser, output=True)


def run(arguments: argparse.Namespace) -> None:
    """Check the routes against FILE and print their latency."""
    options.check_destinations(arguments)
    instance = options.read_instance(arguments)
    fleet = {"vehicles": arguments.vehicles, "closed": arguments.closed}
    solution = mlp.read_solution(arguments.routes, instance, **fleet)
    options.report(arguments, solution, solution.summary)
