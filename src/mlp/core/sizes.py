"""The limits on input that hold for every method. A method's own limit stands beside it."""

from mlp.errors import InputError, NotApplicableError

MAX_NODES = 20_000_000
MAX_VEHICLES = 100_000
MAX_TABLE_SIZE = 20_000  # Rows of a distance table: 3.2 GB of float64.
MAX_INTEGER_SUM = 2**63
MAX_FLOAT_SUM = 1e150  # Leaves room for the products of two sums.


def check_node_count(count: int, place: str = "the input") -> None:
    """Refuse more nodes than the limit, before anything is allocated for them."""
    if count > MAX_NODES:
        raise InputError(f"{place} has {count:,} nodes; the limit is {MAX_NODES:,}")


def check_table_size(size: int) -> None:
    """Refuse a distance table past the limit, before it is allocated."""
    if size > MAX_TABLE_SIZE:
        raise NotApplicableError(
            f"this needs a distance table of {size:,} rows; the limit is {MAX_TABLE_SIZE:,}"
            ' (method "auto" needs no table on points or graphs)'
        )
