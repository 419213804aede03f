"""What every growth problem needs to know before its search begins."""

from __future__ import annotations

from dataclasses import dataclass, replace

from .._linalg.lanczos import LARGEST_DENSE
from .._linalg.lanczos_bound import RISK
from .numerical_range import Excursion, first_look
from .stability import NO_GROWTH, Kind, Stability, classify
from .standard_form import StandardForm


@dataclass(frozen=True)
class Survey:
    """The errors of `form` include its distance from a Markov chain that `stability` assumes."""

    form: StandardForm
    excursion: Excursion
    stability: Stability

    @property
    def risk(self) -> float:
        """The probability that the verdict is wrong. It tests a few lines with a random vector."""
        is_random = len(self.form.A) > LARGEST_DENSE and not self.stability.chain
        return 4 * RISK * is_random


def survey(form: StandardForm) -> Survey:
    # With inputs and outputs, the numerical range settles nothing.
    excursion = Excursion(form.size or 1.0) if form.ports else first_look(form)
    if excursion.is_rounding and not form.is_plain:
        return Survey(form, Excursion(0.0), Stability(Kind.BOUNDARY, 0j, assumes=NO_GROWTH))
    if not excursion.omega:  # no state ever grows, so no eigenvalue matters
        return Survey(form, excursion, Stability(Kind.STABLE, 0j))
    stability = classify(form)
    if stability.chain and stability.assumes:
        change = form.magnified(stability.chain.change)
        form = replace(form, errors=change if form.errors is None else change + form.errors)
    return Survey(form, excursion, stability)
