"""The exception and the warning for bad input, and the wording that their messages share."""

from collections.abc import Collection, Sequence


class InputError(ValueError):
    """The input is invalid, infeasible or past a stated limit. The message names the cause."""

    __module__ = "mlp"

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle a private kind of error as this public one."""
        private = type(self).__module__.startswith("mlp.")
        return InputError if private else type(self), self.args, vars(self)


class InputWarning(UserWarning):
    """The input holds something that is ignored, such as limits that were not asked for."""

    __module__ = "mlp"


class NotApplicableError(InputError):
    """One method cannot take this input, though others can; `compare` lists it as skipped."""


def check_choice(name: object, choices: Collection[str], what: str) -> str:
    """Return `name` if it is one of `choices`, or refuse it and list them."""
    if not isinstance(name, str) or name not in choices:
        raise InputError(f"unknown {what} {name!r}; the choices are {listing(list(choices))}")
    return name


def listing(labels: Sequence[object], most: int = 10) -> str:
    """Name the first few labels and count the rest: ``'a', 'b' and 7 more``."""
    names = [repr(label) for label in labels[:most]]
    if len(labels) > most:
        names.append(f"{len(labels) - most} more")
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"
