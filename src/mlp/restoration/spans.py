"""Where crews travel on a tree, its spans are jobs too: each is crossed twice, or led to a crew."""

from dataclasses import dataclass

import numpy as np

from _minlatency.arrays import Floats, Ints, as_floats, as_ints
from mlp.core.outage import SpotTree
from mlp.core.problem import Problem
from mlp.restoration.sidney import outage_of
from mlp.trees.skeleton import contract


@dataclass(frozen=True)
class Spans:
    """The tree of travel, contracted, and one tree of jobs for its spans and the repairs.

    Jobs 0 … `stop_count` are the sites. The span above place p > 0 is job `stop_count` + p.
    """

    parent: Ints  # By place. All starts are at place 0.
    length: Floats
    depth: Floats
    place: Ints  # Of site 0 and each spot.
    jobs: SpotTree
    duration: Floats  # Of each job: a repair time, or twice the length of a span.


def spans_of(problem: Problem) -> Spans:
    """Contract `problem.tree`, and hang each job below those that its customers need as well."""
    tree, size = problem.tree, problem.stop_count + 1
    assert tree is not None
    length = tree.length * (1 - tree.distortion)
    joined = {0}  # The ways between the starts count as no distance.
    for place in tree.place[problem.start].tolist():
        while place not in joined:
            joined.add(place)
            length[place], place = 0.0, int(tree.parent[place])
    needs = 2 * np.bincount(tree.place[:size], minlength=len(length))
    kept, parent = np.zeros(len(length), np.int64), np.full(len(length), -1)
    kept_length, depth = np.zeros((2, len(length)))
    count = contract(tree.parent, length, needs, kept, parent, kept_length, depth)
    places = kept[tree.place[:size]]
    jobs = _job_tree(outage_of(problem).tree, parent[:count].tolist(), places.tolist())
    duration = np.concatenate([problem.service[:size], 2 * kept_length[1:count]])
    return Spans(parent[:count], kept_length[:count], depth[:count], places, jobs, duration)


def _job_tree(spots: SpotTree, above: list[int], place_of: list[int]) -> SpotTree:
    """From the top down, each spot claims the spans on its way that are still free.

    They hang from its parent spot, or from a span that a sibling has claimed.
    """
    offset = len(place_of) - 1
    parent, order = np.full(offset + len(above), -1), [0]
    claimed_below = {0: 0}  # For a place, the spot whose child has claimed the span above it.
    for spot in spots.order[1:].tolist():
        upstream, place, chain = int(spots.parent[spot]), place_of[spot], [spot]
        while place not in claimed_below:
            claimed_below[place] = upstream
            chain.append(offset + place)
            place = above[place]
        shared = place > 0 and claimed_below[place] == upstream
        parent[chain] = [*chain[1:], offset + place if shared else upstream]
        order += reversed(chain)
    return SpotTree(parent, as_floats(np.pad(spots.customers, (0, len(above) - 1))), as_ints(order))


def greatest_above(tree: SpotTree, values: Floats) -> Floats:
    """Return for each spot the greatest of the values at it and above it."""
    greatest, parent = values.tolist(), tree.parent.tolist()
    for spot in tree.order[1:].tolist():
        greatest[spot] = max(greatest[spot], greatest[parent[spot]])
    return as_floats(greatest)
