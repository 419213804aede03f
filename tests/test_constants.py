"""The tuning constants can be told apart, and the empirical ones can be measured again."""

import ast
import itertools
from collections import Counter
from pathlib import Path

import rostapy
from benchmarks.constants import constants, replaced, varied

PACKAGE = Path(rostapy.__file__).parent
NUMERICAL = "growth kreiss levelsets linalg resolvent search system uncontrollability value_sets"
NUMERICAL += " perturbations"


def definitions():
    """The module, the name and the comment of each constant in the numerical folders."""
    for path in (p for each in NUMERICAL.split() for p in (PACKAGE / f"_{each}").rglob("*.py")):
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")
        source = path.read_text(encoding="utf-8")
        lines = source.splitlines()
        for node in ast.parse(source).body:
            if isinstance(node, ast.Assign):
                before = reversed(lines[: node.lineno - 1])
                above = itertools.takewhile(lambda line: line.startswith("#"), before)
                comment = " ".join([*above, lines[node.lineno - 1].partition("#")[2]])
                for target in ast.walk(node.targets[0]):
                    if isinstance(target, ast.Name) and target.id.isupper():
                        yield module, target.id, comment


def test_the_constants_marked_empirical_are_those_that_the_benchmark_varies():
    marked = {(module, name) for module, name, comment in definitions() if "Empirical" in comment}
    assert marked
    assert marked == {(module, name) for name, (module, _) in constants().items()}


def test_no_two_constants_share_a_name():
    counts = Counter(name for _, name, _ in definitions())
    assert [name for name, count in counts.items() if count > 1] == []


def test_a_constant_is_replaced_where_it_was_imported_too_and_then_restored():
    from rostapy._linalg import lanczos
    from rostapy._resolvent import dense

    before = lanczos.LARGEST_DENSE
    with replaced("_linalg.lanczos", "LARGEST_DENSE", 3):
        assert lanczos.LARGEST_DENSE == dense.LARGEST_DENSE == 3
    assert lanczos.LARGEST_DENSE == dense.LARGEST_DENSE == before


def test_a_varied_factor_stays_on_its_side_of_one():
    assert 1 < varied(1.08)[0] < 1.08 < varied(1.08)[1]
    assert varied(0.85)[0] < 0.85 < varied(0.85)[1] < 1
