"""Time against order for the random family, from the tables in this folder."""

import csv

import matplotlib.pyplot as plt


def rows(name):
    with open(f"{name}.csv") as file:
        return list(csv.DictReader(file))


def series(small_column, large_column, domain):
    """Orders and seconds; a cell may have its error after the time."""
    cells = {r["n"]: r.get(large_column) for r in rows("scaling") if r["time"] == domain}
    cells |= {
        r["n"]: r[small_column] for r in rows("side_by_side") if r["matrix"] == f"random, {domain}"
    }
    return zip(
        *sorted((int(n), float(cell.split()[0])) for n, cell in cells.items() if cell), strict=True
    )


figure, panels = plt.subplots(1, 2, figsize=(8.5, 3.8), sharey=True, layout="constrained")
for axes, domain in zip(panels, ("continuous", "discrete"), strict=True):
    for name in ("restarts, Octave", "restarts", "grid", "epsilon search"):
        axes.loglog(*series(name, None, domain), ".-", linewidth=1, label=name)
    axes.loglog(*series("rostapy", "rostapy, s", domain), "ko-", linewidth=2, label="rostapy")
    axes.loglog(*series("unit", "unit, s", domain), "--", color="grey", label="the unit")
    axes.set(xlabel="order n", title=f"{domain} time")
panels[0].set_ylabel("seconds")
panels[1].legend(loc="lower right", fontsize="small")
