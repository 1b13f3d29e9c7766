"""A user's text, so that it stays text in a terminal, in Markdown and in LaTeX."""

import re
import unicodedata

GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
).split()
_ENTITIES = {"&": "&amp;", "<": "&lt;", "$": "&#36;"}
_LATEX = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"},
    **{"[": "{[}", "]": "{]}", "*": "{*}"},  # which \\ or \item would take for its own
}
# LaTeX's UTF-8 input knows these, with the T1 encoding and no other package.
_KNOWN_TO_LATEX = re.compile(
    "[\xa1-\xff\u0100-\u0125\u0139-\u013e\u0141-\u0148\u014c-\u0165\u0168-\u017e\u2013\u2014\u2018\u2019\u201c\u201d\u2026]"
)


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def markdown_text(text: str) -> str:
    marks = r"[\\`*_\[\]|#~@&<$]|(?<=:)/|(?<=www)\.|^[-+=>]"
    text = re.sub(marks, lambda m: _ENTITIES.get(m[0], "\\" + m[0]), printable(text).strip())
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", text)


def latex_text(text: str) -> str:
    """A character that plain LaTeX cannot set is given by its code."""
    escaped = "".join(map(_latex_character, unicodedata.normalize("NFC", printable(text))))
    return re.sub(r"([-,'])(?=\1)", r"\1{}", escaped)  # no ligatures


def greek_name(character: str) -> str:
    """The name of a Greek letter's command, such as "xi" or "Delta"; or else ""."""
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    name = found[2].lower().replace("lamda", "lambda") if found else ""
    name = name.title() if found and found[1] == "CAPITAL" else name
    return name if name in GREEK else ""


def _latex_character(character: str) -> str:
    if character.isascii() or _KNOWN_TO_LATEX.fullmatch(character):
        return _LATEX.get(character, character)
    name = greek_name(character)
    return f"$\\{name}$" if name else f"{{[U+{ord(character):04X}]}}"
