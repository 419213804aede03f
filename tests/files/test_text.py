"""Delimited text, as programs and people write it."""

import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from rostapy._files import loadMatrix

M = [[-1.5, 2, 0], [0.25, -3, 10], [7, 0.5, -4]]
CSV = "-1.5,2,0\n0.25,-3,10\n7,0.5,-4\n"
FLOATS = "-1.5,2.0,0.0\n0.25,-3.0,10.0\n7.0,0.5,-4.0\n"
BLANKS = CSV.replace(",", " ")
GERMAN = CSV.replace(",", ";").replace(".", ",")
Z = [[1 + 2j, -3j], [4, -0.5 - 1e-3j]]


def labelled(text, *labels):
    return "".join(label + line for label, line in zip(labels, text.splitlines(True), strict=True))


def remarked(text, *remarks):
    return "".join(f"{line}{end}\n" for line, end in zip(text.splitlines(), remarks, strict=True))


SPELLINGS = {
    "tabs": CSV.replace(",", "\t"),
    "blanks": BLANKS,
    "tabs and blanks": "-1.5\t2 0\n0.25 -3\t10\n7\t0.5  -4\n",
    "aligned with tabs": "-1.5\t\t2\t\t0\n0.25\t\t-3\t\t10\n7\t\t0.5\t\t-4\n",
    "comma and blank": CSV.replace(",", ", "),
    "comma and tab": CSV.replace(",", ",\t"),
    "trailing commas": CSV.replace("\n", ",\n"),
    "trailing semicolons": BLANKS.replace("\n", ";\n"),
    "no last line end": CSV.strip(),
    "carriage returns": CSV.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "decimal commas and blanks": BLANKS.replace(".", ","),
    "quoted decimal commas": '"-1,5",2,0\n"0,25",-3,10\n7,"0,5",-4\n',
    "declared separator": "sep=;\n" + GERMAN,
    "Fortran": "-1.5D+00 2.D0 0\n2.5d-1 -3 1.0D+01\n7 .5 -4\n",
    "fractions": "-3/2,2,0\n1/4,-3,10\n7,1/2,-4\n",
    "Unicode minus": CSV.replace("-", "\u2212"),
    "no-break spaces": CSV.replace(",", "\xa0"),
    "comments": "# made on 2024-01-01\n% n = 3\n" + BLANKS.replace("10", "10 % large, 1e1"),
    "empty rows": "\n,,\n" + CSV.replace("\n", "\n\n,,\n"),
    "empty margin": labelled(CSV, ",,", ",,", ",,"),
    "title and note": "Run 5; final, as sent\n\na,b,c\n" + CSV + "Source: lab\n",
    "title of three words": "The system matrix\n" + BLANKS,
    "title of two words": "System matrix\n" + BLANKS,
    "title that ends in a number": "Results of the run on the big machine number 2\n" + BLANKS,
    "title that starts with a number": "2024 results\n" + CSV,
    "two header rows": "u,v,w\nm/s,m/s,m/s\n" + CSV,
    "units": "u,v,w\n-,m/s,1/s\n" + CSV,
    "header of indices": "i,j,k\n" + CSV,
    "MATLAB display": "A =\n\n" + BLANKS,
    "Markdown": "| a | b | c |\n|---|:-:|---|\n" + labelled(CSV.replace(",", "|"), *"|||"),
    "code fence": "```csv\n" + CSV + "```\n",
    "labels": labelled(CSV, "x 1,", "x 2,", "x 3,"),
    "two label columns": labelled(CSV, "a,x,", "a,y,", "b,z,"),
    "kets": ",|0>,|1>,|2>\n" + labelled(CSV, "|0>,", "|1>,", "|2>,"),
    "remarks": "a,b,c,note\n" + remarked(CSV, ",checked", ",", ",to do"),
    "totals": ",a,b,c,Total\n"
    + labelled(remarked(CSV, ",0.5", ",7.25", ",3.5"), "a,", "b,", "c,")
    + "Total,5.75,-0.5,6,11.25\n",
    "pandas": ",0,1,2\n" + labelled(FLOATS, "0,", "1,", "2,"),
    "pandas with tabs": ("\t0\t1\t2\n" + labelled(FLOATS, "0,", "1,", "2,")).replace(",", "\t"),
    "pandas without index": "0,1,2\n" + FLOATS,
    "pandas without index, titled": "Run 5\n0,1,2\n" + FLOATS,
    "pandas without header": labelled(FLOATS, "0,", "1,", "2,"),
    "pandas with a named index": "k,0,1,2\n" + labelled(FLOATS, "0,", "1,", "2,"),
    "pandas with text labels": "k,0,1,2\n" + labelled(FLOATS, "a,", "b,", "c,"),
    "pandas saved twice": ",Unnamed: 0,a,b,c\n" + labelled(FLOATS, "0,0,", "1,1,", "2,2,"),
    "pandas printed": "  0 1 2\n" + labelled(BLANKS, "0 ", "1 ", "2 "),
    "R write.csv": '"","V1","V2","V3"\n' + labelled(CSV, '"1",', '"2",', '"3",'),
    "R write.table": '"V1" "V2" "V3"\n' + labelled(BLANKS, '"1" ', '"2" ', '"3" '),
    "R printed": "  [,1] [,2] [,3]\n" + labelled(BLANKS, "[1,] ", "[2,] ", "[3,] "),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_same_matrix(stored, name):
    A = loadMatrix(stored(SPELLINGS[name]))
    assert A.dtype == np.float64
    assert A.tolist() == M


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "shift_jis"]
)
def test_the_encoding_does_not_matter(stored, encoding):
    assert loadMatrix(stored(("t (\xb0C),b,c\n" + CSV).encode(encoding))).tolist() == M


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-3i\n4,-0.5-1e-3i\n",
        " (1+2j)  (0-3j)\n (4+0j)  (-5e-1+-1e-3j)\n",
        "1 + 2i   0 - 3i\n4 + 0i  -0.5 - 0.001i\n",
        "1 + 2im, -3im\n4, -0.5 - 0.001im\n",
        "1+2*I\t-3*I\n4\t-0.5-0.001*I\n",
        "1+2i;-3i\n4;-0,5-0,001i\n",
        "(1,2) (0,-3)\n(4,0) (-0.5,-1D-3)\n",
        ",0,1\n0,(1+2j),-3j\n1,(4+0j),(-0.5-0.001j)\n",
    ],
)
def test_complex_numbers_are_read_in_every_notation(stored, text):
    assert loadMatrix(stored(text)).tolist() == Z


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5", [[5]]),
        ("0,1\n-2.5,-0.5\n", [[0, 1], [-2.5, -0.5]]),
        ("0 1 2\n1 0 1\n2 1 0\n", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
        ("1 2\n3 4\n5 6\n", [[1, 2], [3, 4], [5, 6]]),
        ("0\n1\n", [[0], [1]]),
        ("0\n0\n1\n", [[0], [0], [1]]),
        ("1,5\n2,5\n", [[1, 5], [2, 5]]),
        ("1,2;\n3,4;\n", [[1, 2], [3, 4]]),
        ("1 -2i\n3 -4i\n", [[1, -2j], [3, -4j]]),
        ("0,1\n1.0,2.0\n3.0,4.0\n", [[1, 2], [3, 4]]),
        ("0,1,2\n1,2,3\n4,5,6\n7,8,9\n", [[1, 2, 3], [4, 5, 6], [7, 8, 9]]),
        (",0\n0,0.0\n1,1.0\n", [[0], [1]]),
        (" 0 1\n0 5 1\n1 7 0\n", [[5, 1], [7, 0]]),
        ('"V1"\n"1" 0\n"2" 1\n', [[0], [1]]),
        ('"x"\n"1" 0\n"2" 1\n', [[0], [1]]),
        ("Matrix\n1 3\n2 4\n", [[1, 3], [2, 4]]),
        ("1,234;0,5\n", [[1.234, 0.5]]),
        ("1.234;2.345\n", [[1.234, 2.345]]),
        ("1.234,5;2.000\n", [[1234.5, 2000]]),
        ("1,234.5\t2,000\n", [[1234.5, 2000]]),
        ("TRUE,FALSE\nFALSE,TRUE\n", [[1, 0], [0, 1]]),
        ("NaN,Inf\n-inf,NA\n", [[np.nan, np.inf], [-np.inf, np.nan]]),
    ],
)
def test_close_calls_are_settled_by_the_evidence(stored, text, expected):
    assert_array_equal(loadMatrix(stored(text)), np.array(expected) + 0.0, strict=True)


@pytest.mark.parametrize(
    ("text", "keyword", "readings"),
    [
        ("1,234;5\n", "decimal", {",": [[1.234, 5]], ".": [[1234, 5]]}),
        ("0,05\n1,5\n", "decimal", {",": [[0.05], [1.5]], ".": [[0, 5], [1, 5]]}),
        ("0,1\n1,0\n5,5\n", "header_rows", {1: [[1, 0], [5, 5]], 0: [[0, 1], [1, 0], [5, 5]]}),
        ("1,234\n", "decimal", {",": [[1.234]], ".": [[1, 234]]}),
        ("0\n0.5\n", "header_rows", {1: [[0.5]], 0: [[0], [0.5]]}),
        ("1,.5,3\n2,4,5\n", "label_columns", {1: [[0.5, 3], [4, 5]], 0: [[1, 0.5, 3], [2, 4, 5]]}),
        (",5,6\n5,1,2\n6,2,4\n", "header_rows", {1: [[1, 2], [2, 4]]}),
        ("x2,x1\n1,2\n3,4\n", "header_rows", {1: [[1, 2], [3, 4]]}),
        (",b,a\na,1,2\nb,3,4\n", "header_rows", {1: [[1, 2], [3, 4]]}),
    ],
)
def test_an_ambiguity_names_the_keyword_that_settles_it(stored, refusal, text, keyword, readings):
    message = refusal(stored(text))
    assert f"{keyword}=" in message
    assert "--" + keyword.replace("_", "-") in message
    for value, expected in readings.items():
        assert loadMatrix(stored(text), **{keyword: value}).tolist() == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no numbers"),
        ("a,b\n", "no numbers"),
        ("1,2,3\n4,5\n7,8,9\n", "line 2 has 2"),
        ("1,2\n4,5,6\n7,8,9\n", "line 1 has 2"),
        ("1,2,3\n4,,6\n7,8,9\n", "line 2, column 2: it is empty"),
        ("1\t2\t3\n4\t\t6\n7\t8\t9\n", "line 2"),
        (",2,3\n4,5,6\n7,8,9\n", "line 1, column 1: it is empty"),
        ("x,2,3\n4,5,6\n7,8,9\n", "line 1, column 1: 'x'"),
        ("1,2,3\n4,5,6\n7,8,l\n", "line 3, column 3: 'l'"),
        ("#N/A,2\n3,4\n", "line 1, column 1: '#N/A'"),
        ("01/02,1/0\n3,4\n", "'01/02'"),
        ("1/0,1\n3,4\n", "'1/0'"),
        ("5%,1,2\n7%,3,4\n", "label_columns=1"),
        ("A = 1e3 *\n1 2 3\n4 5 6\n7 8 9\n", "line 1"),
        ("(5),2\n3,4\n", "'(5)'"),
        ("1 50 %\n3 4 %\n", "'%'"),
        ("1,1e999\n3,4\n", "'1e999'"),
        ("1,1_0\n3,4\n", "'1_0'"),
        ("1,10\xb2\n3,4\n", "line 1, column 2"),
        ("1,5;2.5\n", "decimal comma"),
        ("1.0e+03,*\n1,2\n3,4\n", "factor"),
        ("A = 1 2 3\n4 5 6\n7 8 9\n", "line 1"),
        ("Columns 1 through 2\n1 2\n3 4\nColumn 4\n5\n6\n", "line 4"),
        ("1 +2i 3 -4i\n5 +6i 7 -8i\n", "one number or two"),
        ("a,b,c\n1,2,\n3,4,\n5,6,\n", "'c' has no numbers"),
        ("a,1,2\nb,3,4\nc", "line 3"),
        ("a,1,2\nb,3,4\nSum,9,9\n", "not the sum"),
        ('"1","2"\n"3","4', "line 2, column 2"),
        ("1.50e+00 2.50e+00\n3.50e-01 4.5", "middle of the number"),
        ("0,1,2\n1.5,2.5,3.5\n4.5,5.5,6.5\n", "header_rows"),
    ],
)
def test_a_faulty_table_is_refused_with_cause_and_place(stored, refusal, text, cause):
    assert cause in refusal(stored(text))


@pytest.mark.parametrize(
    "wrap", [io.StringIO, lambda text: io.TextIOWrapper(io.BytesIO(text.encode()))]
)
def test_a_dash_reads_standard_input(monkeypatch, wrap):
    monkeypatch.setattr("sys.stdin", wrap(CSV))
    assert loadMatrix("-").tolist() == M


@pytest.mark.parametrize("text", ["pi,2\n3,4\n", "1,2^3\n3,4\n", "10^3 \xd7\n1 2\n3 4\n"])
def test_no_advice_drops_a_part_of_the_matrix(stored, refusal, text):
    assert "--" not in refusal(stored(text))


def test_an_oversized_table_is_refused_from_its_first_row(stored, refusal):
    text = "1," * 9 + "1\n" + "not parsed\n" * 9
    assert "first row has 10 numbers" in refusal(stored(text), max_order=5)
    assert loadMatrix(stored("7," * 9 + "7\n"), max_order=5).shape == (1, 10)
