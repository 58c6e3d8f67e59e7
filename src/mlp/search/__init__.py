"""Good routes, without a guarantee.

The ways in are `construct.first_routes`, `iterated.search_task`, under limits those of `ruin.task`
and, on trees, `tree.smith.smith_routes` and `tree.subtrees.subtree_task`.
"""
