"""Scripts and pasted code: the variables that are set to a literal and then left alone.

Nothing is run. A variable that some other statement sets, or might change, is listed all the same,
so that no other matrix is taken in its place, and reading it gives the reason.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from .._errors import InputError
from . import literal
from .numerals import plain
from .variable import UNNAMED, Variable, faulty, loaded, shown

_TARGET = r"[A-Za-z_]\w*(?:\.\w+)*"
# R prints [,1] and [1,] around a table, and a title may be in brackets too.
LITERAL_OPENING = re.compile(
    rf"(?:^|[;,](?=[ \t]*{_TARGET}\s*=))[ \t]*(?:{_TARGET}\s*=[\s.]*{literal.CALL}?\[(?!,\d)"
    rf"|(?:{_TARGET}\s*=\s*)?\{{\s*\{{)"
    rf"|(?:^|;)[ \t]*{literal.CALL}?\[(?!\d+,\])\s*(?:[-+.(\[\]\d%]|Inf|NaN)",
    re.MULTILINE,
)
BLOCK_COMMENT = re.compile(
    r'^[ \t]*[%#]\{[ \t]*\n.*?^[ \t]*[%#]\}[ \t]*$|^[ \t]*""".*?"""|^[ \t]*\(\*.*?\*\)',
    re.MULTILINE | re.DOTALL,
)
# A quote after a name or a bracket is a transpose.
STRING_OR_COMMENT = re.compile(
    r"""((?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*")|(?:[%#]|^```).*""", re.MULTILINE
)
# Numbers after the dots mean that NumPy has left entries out.
CONTINUATION = re.compile(r"\.\.\.[ \t]*(?:[^\W\d].*)?\n(?:[ \t]*\0\n)*")
PLAIN_TARGET = re.compile(rf"({_TARGET})\s*=(?!=)\s*")
ANY_TARGET = re.compile(r"(.*?)(?:(?<![=~!<>])=(?!=)|\+\+$|--$|<-)", re.DOTALL)
INNERMOST_BRACKETS = re.compile(r"\([^()]*\)|\{[^{}]*\}|(?<=[\w\]])\[[^\[\]]*\]")
BLOCK_OPENING = re.compile(
    r"(?:if|for|parfor|while|switch|try|do|unwind_protect|function|def|with)\b"
)
BLOCK_CLOSING = re.compile(r"(?:end(?:if|for|while|switch|function|_\w+)?$|until\b)")
SETS_ANYTHING = re.compile(r"\b(?:load|run|source|eval|evalc|evalin|assignin|exec|uiimport)\b")
# Any other bare word could be the name of a script, which can change every variable.
HARMLESS_COMMAND = re.compile(
    r"(?:clc|clf|close|clear|clearvars|format|figure|hold|grid|axis|box|legend|colorbar|colormap"
    r"|shg|drawnow|tic|toc|whos?|warning|pkg|addpath|cd|save|disp|pause|rng|more|diary|echo|help"
    r"|import|from|using|else|elseif|case|otherwise|catch|break|continue|return)\b"
)
# In Python and Julia, a function or a second name can change an array in place.
SHARES_ARRAYS = re.compile(
    r"\b(?:np|numpy)\b|^[ \t]*(?:import |using |\w+\.\w+\()|\w!\(", re.MULTILINE
)
ONLY_READS = re.compile(
    r"(?:linalg\.\w+|\b(?:len|ss|expm|eig\w*|kreiss\w*))\([^()]*\)|\w+\.shape\b"
)

Assigned = dict[str, tuple[int, Variable]]


def recognizes(text: str) -> bool:
    """Whether the text holds a literal."""
    return ("[" in text or "{" in text) and bool(LITERAL_OPENING.search(_code(text)))


def variables(text: str) -> dict[str, Variable]:
    """The variables of a script, by name."""
    return {name: item for name, (_, item) in assignments(text).items()}


def assignments(text: str, *, at_prompt: bool = False) -> Assigned:
    """Each variable, with the last line that sets it.

    Only at a prompt can a statement such as 2 * A be told from a stray row of numbers.
    """
    code = _code(text)
    found: Assigned = {}
    shares, depth, has_returned = bool(SHARES_ARRAYS.search(code)), 0, False
    for count, (line, statement) in enumerate(_statements(code)):
        if count == 0 and re.match(r"function\b", statement):
            continue
        depth += bool(BLOCK_OPENING.match(statement))
        has_returned |= statement == "return"
        target = PLAIN_TARGET.match(statement)
        changed = _targets(statement)
        if BLOCK_CLOSING.match(statement):
            depth = max(depth - 1, 0)
        elif target or (
            not (changed or (at_prompt and found)) and literal.OPENING.match(statement)
        ):
            name = target[1] if target else UNNAMED
            item = _literal(statement, target.end() if target else 0, line)
            if name in found and item.numeric:
                message = f"line {line}: a second matrix named {name}; give each its own name"
                item = faulty(InputError("ambiguousVariable", message))
            elif depth or has_returned:
                item = _changed(name, line, statement, "is not always run, and sets")
            changed = [other for other in found if other.startswith(name + ".")]
            found[name] = line, item
        elif not changed and not re.match(r"[^\W\d]", statement):
            if not at_prompt and (found or re.match(r"[-+.]*\d", statement)):
                raise literal.not_literal(line, statement)
        elif not changed and not _is_harmless(statement, found):
            changed = list(found)
        if SETS_ANYTHING.search(statement[target.end() if target else 0 :]):
            changed += [name for name in found if not target or "load" not in statement]
        if shares and not statement.startswith("print"):
            used = re.findall(
                r"\w+", ONLY_READS.sub("", statement[target.end() if target else 0 :])
            )
            changed += [name for name in found if name in used]
        for name in changed:
            for each in [name, *(other for other in found if other.startswith(name + "."))]:
                found[each] = line, _changed(each, line, statement, "may change")
    return found


def _code(text: str) -> str:
    """The text without comments and strings. A vertical tab is a line end that ends no row."""
    text = BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), plain(text))
    text = text.replace("\0", "?").replace("\v", " ")
    text = STRING_OR_COMMENT.sub(lambda found: '""' if found[1] else "\0", text)
    text = re.sub(r"(?<=\.\.\.)[ \t]*\0", "", text)
    return CONTINUATION.sub(lambda gap: "\v" * gap[0].count("\n"), text).replace("\0", "")


def _statements(code: str) -> Iterator[tuple[int, str]]:
    """Each statement, with the number of its first line."""
    start, depth, line = 0, 0, 1
    for mark in re.finditer(r"[()\[\]{};,\n]|\Z", code):
        depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        if mark[0] and (depth > 0 or mark[0] not in ";,\n"):
            continue
        statement = code[start : mark.start()].strip()
        if mark[0] == "\n" and PLAIN_TARGET.fullmatch(statement):
            continue
        if depth > 0 and not PLAIN_TARGET.match(statement) and statement[0] not in "[{":
            raise InputError("notLiteral", f"line {line}: a bracket is never closed")
        if statement:
            yield line, statement
        line += literal.line_ends(code[start : mark.end()])
        start, depth = mark.end(), 0


def _targets(statement: str) -> list[str]:
    """The variables on the left of an assignment of any kind."""
    if "=" not in statement and not re.search(r"\+\+|--|<-", statement):
        return []
    statement = re.sub(r"^(?:\+\+|--)(.*)", r"\1++", statement)
    count = 1
    while count:
        statement, count = INNERMOST_BRACKETS.subn(" ", statement)
    left = ANY_TARGET.match(statement)
    names = re.findall(rf"(?<![\w.]){_TARGET}", left[1]) if left else []
    return [name for name in names if not BLOCK_OPENING.fullmatch(name)]


def _is_harmless(statement: str, found: Assigned) -> bool:
    """Whether a statement that assigns nothing is a call, a display or a known command."""
    first = re.split(r"\W", statement)[0]
    is_known = any(first == name.partition(".")[0] for name in found)
    patterns = (HARMLESS_COMMAND, BLOCK_OPENING, re.compile(rf"{_TARGET}\s*\("))
    return is_known or any(pattern.match(statement) for pattern in patterns)


def _literal(statement: str, start: int, line: int) -> Variable:
    try:
        return loaded(literal.matrix(statement, start, line))
    except InputError as error:
        return faulty(error)


def _changed(name: str, line: int, statement: str, verb: str) -> Variable:
    return faulty(
        InputError(
            "notLiteral",
            f"line {line}: {shown(statement)} {verb} {name}; no script is run here, "
            "so run it and save the result",
        )
    )
