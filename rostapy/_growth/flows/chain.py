"""The propagator of a Markov chain whose sums are exact, however stiff the chain is.

A chain that loses probability is given one more state, which collects it. The propagator is then
stochastic: its square involves no subtraction, so each entry keeps its digits. Only the sums would
drift, by twice as much at each squaring, and so they are scaled back to 1 every time.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._linalg.types import Array
from ..._system.stability import Chain
from ..._system.survey import Survey
from .flow import Flow
from .squares import squarings


class ChainFlow(Flow):
    """For a system with no weight, whose matrix is the chain's."""

    def __init__(self, known: Survey, chain: Chain, horizon: float) -> None:
        self._leaks, self._is_transposed = chain.leaks / known.form.unit, chain.is_transposed
        A = (chain.rates + np.diag(chain.stays)) / known.form.unit
        super().__init__(known, horizon, (A.T if chain.is_transposed else A, None))

    def squarings(self, A: Array, discrete_time: bool, span: float) -> Iterator[Array]:
        n = len(A)
        whole = np.zeros((n + 1, n + 1))
        whole[:n, :n] = A.T if self._is_transposed else A
        whole[:n, n], whole[n, n] = self._leaks, discrete_time
        X = next(squarings(whole, discrete_time, span))
        while True:
            X = X / X.sum(axis=1, keepdims=True)
            yield X[:n, :n].T if self._is_transposed else X[:n, :n]
            X = X @ X
