"""The refusal of a graph that is too wide."""

import math


class TooWideError(ValueError):
    """The exact program would pass its limit on work, so it was not started.

    Attributes
    ----------
    width
        The least width that was found.
    pairs
        The estimated pairs of states that count against the limit; infinite if the tables would
        be too large to describe.
    max_pairs
        The limit.
    abandoned
        Whether the search for a decomposition gave up at `width`, before it was complete.
    """

    __module__ = "treedp"

    def __init__(self, width: int, pairs: float, max_pairs: float, abandoned: bool) -> None:
        super().__init__(width, pairs, max_pairs, abandoned)
        self.width, self.pairs, self.max_pairs, self.abandoned = width, pairs, max_pairs, abandoned

    def __str__(self) -> str:
        width = f"{self.width} or more" if self.abandoned else self.width
        need = "tables too large to build"
        if self.pairs < math.inf:
            need = f"about {self.pairs:.3g} pairs of states, past the limit of {self.max_pairs:.3g}"
        return (
            "the graph is too wide for the exact program: the best tree decomposition found has"
            f" width {width}, and would need {need}"
        )
