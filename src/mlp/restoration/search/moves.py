"""Draw a move. Every move trades two stretches, of which either may be reversed and one empty.

That covers moving a stretch, swapping two, 2-opt, and swapping the tails of two routes.
"""

from _minlatency.jit import inlined
from mlp.core.random import RandomState, draw
from mlp.restoration.search.rules import Rules
from mlp.restoration.search.tours import BEGIN, CREW, END, REVERSED, Move, Tours, time_at

_SHORT = 4  # Spots in a short stretch, and positions that an aim at a time of day may miss by.


@inlined
def draw_move(rules: Rules, tours: Tours, move: Move, random: RandomState) -> int:
    """Set `move` to put a random spot somewhere else. Return its sides; 0 if the draw failed."""
    spot = 1 + draw(random, len(tours.crew) - 1)
    crew, position = tours.crew[spot], tours.position[spot]
    other, gap = _aim(rules, tours, spot, random)
    length = _length(tours.size[crew] + 1 - position, random)
    begin, end = position, position + length
    if draw(random, 4) == 0:  # The stretch ends with the spot instead.
        begin, end = max(1, position + 1 - length), position + 1
    turned = rules.symmetric and draw(random, 3) == 0
    room, choice = tours.size[other] + 1 - gap, draw(random, 8)
    if choice < 4 or not room:
        gap_end = gap
    elif choice < 6 or crew == other:
        gap_end = gap + _length(room, random)
    elif end > tours.size[crew]:
        gap_end = gap + room
    else:  # As long as the first stretch, so that the rest of both routes keep their times.
        takes = time_at(rules, tours, crew, end - 1) - time_at(rules, tours, crew, begin - 1)
        until = time_at(rules, tours, other, gap - 1) + takes
        gap_end = min(max(gap, _gap_at(tours, other, until) + choice - 6), gap + room)
    other_turned = rules.symmetric and draw(random, 4) == 0
    if crew != other:
        _replace(tours, move, 0, (crew, begin, end), (other, gap, gap_end), other_turned)
        _replace(tours, move, 1, (other, gap, gap_end), (crew, begin, end), turned)
        return 2
    if rules.symmetric and choice == 7:  # 2-opt brings the spot next to the gap.
        begin, end = (gap, position + 1) if gap <= position else (position, gap)
        gap, gap_end, turned = end, end, True
    if gap_end <= begin:
        begin, end, gap, gap_end = gap, gap_end, begin, end
        turned, other_turned = other_turned, turned
    if gap < end:
        return 0
    _replace(tours, move, 0, (crew, begin, gap_end), (crew, gap, gap_end), other_turned)
    _set_stretch(move, 0, 1, (crew, end, gap), False)
    _set_stretch(move, 0, 2, (crew, begin, end), turned)
    return 1


@inlined
def _aim(rules: Rules, tours: Tours, spot: int, random: RandomState) -> tuple[int, int]:
    """Return a crew, and the position before which the spot should go."""
    choice, associates = draw(random, 16), rules.first[spot + 1] - rules.first[spot]
    if choice < 8 and associates:
        beside = rules.associate[rules.first[spot] + draw(random, associates)]
        return tours.crew[beside], tours.position[beside] + choice % 2
    crew = draw(random, len(tours.size))
    if choice == 15:
        return crew, 1 + draw(random, tours.size[crew] + 1)
    miss = _SHORT if crew == tours.crew[spot] else 1
    gap = _gap_at(tours, crew, tours.done[spot]) + draw(random, 2 * miss + 1) - miss
    return crew, min(max(gap, 1), tours.size[crew] + 1)


@inlined
def _gap_at(tours: Tours, crew: int, time: float) -> int:
    """Return the first position whose repair ends at `time` or later, or that after the last."""
    low, high = 1, tours.size[crew] + 1
    while low < high:
        middle = (low + high) >> 1
        early = tours.done[tours.site[crew, middle]] < time
        low, high = (middle + 1, high) if early else (low, middle)
    return low


@inlined
def _length(room: int, random: RandomState) -> int:
    """Draw a length from 1 to `room`: mostly a short one, and sometimes all of the tail."""
    choice = draw(random, 16)
    if choice < 6:
        return 1
    if choice < 14:
        return 1 + draw(
            random, min(room, _SHORT if choice < 10 else 4 * _SHORT if choice < 13 else room)
        )
    return room


@inlined
def _replace(
    tours: Tours,
    move: Move,
    side: int,
    old: tuple[int, int, int],
    new: tuple[int, int, int],
    turned: bool,
) -> None:
    """Let a side have the `new` stretch for its `old` one. Each is (crew, begin, end)."""
    crew, begin, end = old
    move.crew[side], move.kept[side] = crew, begin - 1
    _set_stretch(move, side, 0, new, turned)
    _set_stretch(move, side, 1, (crew, end, end), False)
    _set_stretch(move, side, 2, (crew, end, end), False)
    _set_stretch(move, side, 3, (crew, end, tours.size[crew] + 1), False)


@inlined
def _set_stretch(
    move: Move, side: int, rank: int, stretch: tuple[int, int, int], turned: bool
) -> None:
    row = move.stretch[side, rank]
    row[CREW], row[BEGIN], row[END] = stretch
    row[REVERSED] = turned
