"""What the two searches share about where they start."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from .._errors import InputError
from .arpack import NotConverged
from .low_rank import LowRank
from .spectra import Spectrum

# With products alone, a run starts from each of so many outermost eigenvalues.
STARTING_POLES = 3


@dataclass(frozen=True)
class Start:
    """The user's wishes. Any of them replaces the usual starts by a single one."""

    kth: int = 1
    epsilon: float | None = None
    direction: LowRank | None = None

    @property
    def is_given(self) -> bool:
        return self.kth > 1 or self.epsilon is not None or self.direction is not None

    def pole(self, spectrum: Spectrum) -> complex:
        if self.kth > len(spectrum.poles):
            raise InputError(
                "badOption",
                f"kth_eigenvalue is {self.kth}, but only {len(spectrum.poles)} distinct "
                "eigenvalues were found; a conjugate pair of a real system counts once",
            )
        return complex(spectrum.poles[self.kth - 1])


class Attempts:
    """Runs from several starts. One on which the eigensolver fails is counted and dropped."""

    def __init__(self) -> None:
        self.made = self.failed = 0

    @contextlib.contextmanager
    def one(self) -> Iterator[None]:
        self.made += 1
        try:
            yield
        except NotConverged:
            self.failed += 1
