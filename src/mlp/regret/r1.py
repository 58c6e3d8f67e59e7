"""LP (R1) of Friggstad and Swamy: for each end v, a preflow that meets v's deadline."""

from _minlatency.arrays import Ints
from mlp.core.driver import Clock
from mlp.orienteering.lp.block import Block, share_visits, solve_lazily
from mlp.orienteering.lp.program import Program, Terms
from mlp.regret.rides import Fleet, Rides
from mlp.regret.rounding import Support, support_of_paths
from mlp.regret.trees import region_to

_LEAST_VALUE = 1e-7


def solve_r1(rides: Rides, fleet: Fleet, clock: Clock) -> Support | None:
    """Certify the LP's value and pack its preflows; return None if time runs out."""
    program, blocks = Program(), []
    for end in range(1, len(rides.cost)):
        if clock.remaining <= 0:
            return None
        blocks.append(_block_to(program, rides, end))
    visits = [Terms(block.region.sites[1:] - 1, block.z[1:], 1) for block in blocks]
    program.add_rows(rides.stop_count, *visits, lower=1)
    solved = solve_lazily(program, blocks, clock)
    fleet.certify(program.lower_bound(), "r1")
    if not solved:
        return None
    weighted: list[tuple[float, Ints]] = []
    for block in blocks:
        if (value := program.values[block.value]) > _LEAST_VALUE:
            weighted += [(value * share, path[1:]) for share, path in block.paths(clock)]
    return support_of_paths(rides, weighted) if clock.remaining > 0 else None


def _block_to(program: Program, rides: Rides, end: int) -> Block:
    region = region_to(rides, end)
    block = Block(program, region, 1.0 * (region.sites == end))
    deadline = float(rides.deadline[end])
    if deadline:
        program.add_rows(1, block.length(deadline), Terms(0, block.value, -1), upper=0)
    share_visits(program, [block])
    return block
