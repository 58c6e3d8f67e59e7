"""The search over branches: least bound first, or newest first if memory is short."""

import math

from mlp.bounds.lagrangian.ledger import Ledger
from mlp.bounds.lagrangian.refinement import Branch, Refinement
from mlp.core.tasks import Steps

_AMPLE_BYTES = 200_000_000  # In the graphs of open branches.
_MAX_BYTES = 400_000_000
_MAX_BRANCHES = 5_000


def search_branches(ledger: Ledger, branches: list[Branch], *, prove: bool) -> Steps[None]:
    """Use up `branches`, raising the bound to the cutoff. Short of memory, lower the ceiling."""
    while branches and not ledger.finished:
        graphs = {id(branch.graph): branch.graph.nbytes for branch in branches}
        held = sum(graphs.values())
        if held > _MAX_BYTES:
            return
        if held < _AMPLE_BYTES and len(branches) < _MAX_BRANCHES:
            branches.sort(key=lambda branch: -branch.bound)
        own = Ledger(
            ledger.relaxation,
            ledger.best,
            ledger.ceiling,
            proved=branches[-1].bound,
            elsewhere=_least_bound(branches[:-1]),
        )
        children = yield from Refinement(own, branches.pop(), prove=prove).run()
        if ledger.best.solved:  # The branch may have been left just short of its cutoff.
            return
        branches += children
        ledger.ceiling = own.ceiling if children or own.finished else min(own.ceiling, own.proved)
        ledger.certify(_least_bound(branches))


def _least_bound(branches: list[Branch]) -> float:
    return min((branch.bound for branch in branches), default=math.inf)
