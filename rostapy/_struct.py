"""The MATLAB-like struct that holds options and `info`."""

from __future__ import annotations

from typing import Any


class Struct(dict[str, Any]):
    """A dict whose fields are also attributes. It survives `pickle` and `scipy.io.savemat`.

    It prints a field a line, with large values by their size. ``dict(info)`` prints those too.
    """

    # Pickles name the public path, so they keep opening wherever this class is defined.
    __module__ = "rostapy"
    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no field {name!r}; the fields are {', '.join(self)}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __delattr__(self, name: str) -> None:
        getattr(self, name)
        del self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        from ._display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        """The table that a notebook shows."""
        from ._display import as_table

        return as_table(self)

    def copy(self) -> Struct:
        """Return a shallow copy."""
        return Struct(self)
