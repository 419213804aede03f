"""Pasted literals. The expected values are what MATLAB's or NumPy's rules give."""

import pytest

from rostapy._files import loadMatrix, open_source

SQUARE = [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A = [1 2; 3 4];", SQUARE),
        ("[1, 2\n 3, 4]", SQUARE),
        ("clear all; clc\nM=[ % first ] row\n1 2;\n\n3 4; % A = [9]\n]\n", SQUARE),
        ("clc; A = [1 2; 3 4]", SQUARE),
        ("A = ...\n [1 ... more\n 2; 3 ... % note\n 4]", SQUARE),
        ("%{\nA = [9]\n%}\nA = [1 2; 3 4]", SQUARE),
        ("n = 2;\nA = [1 2; 3 4]; B = [0; 1];", SQUARE),
        ("```matlab\nA = [1 2; 3 4]\n```", SQUARE),
        ("[[1, 2], [3, 4]]", SQUARE),
        ("[[1 2]; [3 4]]", SQUARE),
        ("[[1. 2.]\n [3.\n 4.]]", SQUARE),
        ("import numpy as np\nA = np.array([[1, 2],\n [3, 4]], dtype=float)", SQUARE),
        ("[1 3; 2 4]'", SQUARE),
        ("[1/4 -3/2]", [[0.25, -1.5]]),
        ("m = {{1, 2},\n {3, 4}};", SQUARE),
        ("{{1 + 2 I, 1.5*^-3, -1/4, 2.`}}", [[1 + 2j, 1.5e-3, -0.25, 2]]),
        ("[1 -2]", [[1, -2]]),
        ("[1 -2i]", [[1, -2j]]),
        ("[1 - 2i]", [[1 - 2j]]),
        ("[1 + 2i 3+4*i -i]", [[1 + 2j, 3 + 4j, -1j]]),
        ("[1+2i 3]'", [[1 - 2j], [3]]),
        ("[1+2i 3].'", [[1 + 2j], [3]]),
        ("[[1. +2.j 1.5-2.j]]", [[1 + 2j, 1.5 - 2j]]),
        ("[1e-3 \u22122D1 Inf]", [[1e-3, -20, float("inf")]]),
    ],
)
def test_a_literal_means_what_its_language_says(stored, text, expected):
    assert loadMatrix(stored(text)).tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[1 - 2]", "not expressions"),
        ("[1-2]", "not expressions"),
        ("[1/3/4 2]", "'1/3/4 2]'"),
        ("[1/2i 2]", "not expressions"),
        ("{{1, 2}, {3, x}}", "not expressions"),
        ("{{1 2}, {3 4}}", "not expressions"),
        ("[1:3]", "not expressions"),
        ("[1 pi]", "'pi]'"),
        ("[1,,2]", "not expressions"),
        ("A = [1 2; 3 4] * 2", "'* 2'"),
        ("A = 2 * [1 2; 3 4]", "line 1"),
        ("A = [1 2; 3 4];\nA(1,2) = 5;", "line 2"),
        ("A = [1 2; 3 4];\nA = [5];", "line 2: a second matrix"),
        ("A = [1 ...\n2\n3]", "line 3: a row has 1"),
        ("A = [1 2; 3 4", "ends inside"),
        ("[[1 2] [3 4]; [5 6] [7 8]]", "line 1"),
        ("[[1 2 ... 8\n 9]\n [1 2 ... 8\n 9]]", "line 1"),
        ("[[1, 2],\n ...,\n [3, 4]]", "line 2"),
        ("1 2\n3 4\ndomain = [0 1]", "line 1"),
        ("[[[1]]]", "line 1"),
    ],
)
def test_anything_but_a_literal_is_refused(stored, refusal, text, cause):
    assert cause in refusal(stored(text))


def test_each_assignment_is_a_variable(stored):
    source = open_source(stored("A = [1 2; 3 4], B = [0 1]'; tol = 1e-3; C = []"))
    assert source.shapes() == {"A": (2, 2), "B": (2, 1), "tol": (1, 1), "C": (0, 0)}


@pytest.mark.parametrize(
    "script",
    [
        "A = [1 2; 3 4]\nsys = ss(A, [0; 1], [1 0], 0);\n[V, D] = eig(A);\nfigure; hold on\nA",
        "A = [1 2; 3 4];\nfor k = 1:3\n  x(k) = A(end, 1) == 3;\nend\ntitle('A = 5; 100%')",
        "load old.mat\nif true, x = 1; end\nA = [1 2; 3 4];",
        "function A = plant()\nA = [1 2; 3 4];\nend",
        "import numpy as np\nA = np.array([[1, 2], [3, 4]])\nw = np.linalg.eigvals(A)\nprint(A)",
    ],
)
def test_statements_that_leave_the_matrix_alone_are_passed_over(stored, script):
    assert loadMatrix(stored(script)).tolist() == SQUARE


@pytest.mark.parametrize(
    "change",
    [
        "A = A';",
        "A(:, end) = [];",
        "A += 1",
        "A++",
        "[A, B] = deal(1, 2);",
        "fprintf('%d', 1); A(1) = 0;",
        "if x, A(1) = 0; end",
        "if x A(1) = 0; end",
        "load other.mat",
        "eval('A = 0')",
        "adjust_plant",
        "A[0][1] = 5",
        "np.fill_diagonal(A, 0)",
        "import numpy\nB = A\nB *= 2",
    ],
)
def test_a_matrix_that_a_later_statement_may_change_is_refused(stored, refusal, change):
    assert "line " in refusal(stored(f"Q = [1 0; 0 1];\nA = [1 2; 3 4];\n{change}\n"))


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("if x\nA = [1 2; 3 4];\nend", "line 2"),
        ("Q = [1 0; 0 1];\nJ = -2 * Q;", "J (unreadable)"),
        ("s.A = [1 2; 3 4];\ns = f(s);", "s.A (unreadable)"),
    ],
)
def test_no_literal_stands_in_for_what_a_script_computes(stored, refusal, script, cause):
    assert cause in refusal(stored(script))
