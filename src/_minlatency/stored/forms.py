"""The stored form of a public class: its public path, a version, and values by name.

The values are builtins, numpy arrays and objects of public classes, so private code may change
freely. A new value needs only a default. Any other change needs a new version and a migration.
"""

from collections.abc import Callable
from dataclasses import fields
from pickle import UnpicklingError
from typing import Any, Self, TypeAlias

VERSION = 1
Form: TypeAlias = dict[str, Any]


class Stored:
    """A class that pickles as its form. A dataclass needs to give only `public_in`, its package."""

    def __init_subclass__(cls, public_in: str | None = None) -> None:
        cls.__module__ = public_in or cls.__module__  # Pickle names a class by this.

    def _form(self: Any) -> Form:
        """Return the keywords of `_restore`."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _restore(self: Any, *_: Any, **form: Any) -> None:
        self.__init__(**form)

    def __getstate__(self) -> tuple[int, Form]:
        return VERSION, self._form()

    def __setstate__(self, state: tuple[int, Form] | Form) -> None:
        if isinstance(state, dict):
            from _minlatency.stored.old_states import migrated

            state = 1, migrated(self, state)
        complaint = f"this {type(self).__name__} needs a newer release of minlatency"
        if state[0] > VERSION:
            raise UnpicklingError(f"{complaint}: its form has version {state[0]}, not {VERSION}")
        try:
            self._restore(**state[1])
        except TypeError as error:  # To ignore an unknown value would change the problem.
            raise UnpicklingError(f"{complaint}, or is damaged: {error}") from error

    def __copy__(self) -> Self:
        copy = object.__new__(type(self))
        vars(copy).update(vars(self))
        return copy


def shared(form: Form, build: Callable[..., Any]) -> Any:
    """Return ``build(**form)``, built once for all the objects of a pickle that hold `form`."""
    if "built" not in form:
        form["built"] = build(**form)
    return form["built"]
