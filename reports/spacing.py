"""What TeX does for a formula and a browser does not: it sizes, spaces and breaks it."""

from collections.abc import Iterator
from itertools import pairwise
from xml.etree.ElementTree import Element

_OPENING, _CLOSING = set("([{\u27e8\u230a\u2308"), set(")]}\u27e9\u230b\u2309")
_SIGNS, _BARS = set("+\u2212\u00b1\u2213"), set("|\u2016")
_SCRIPTED = ("msub", "msup", "msubsup")
_TALL = ("mfrac", "mtable", "munder", "munderover")


def summands(row: Element) -> Iterator[list[Element]]:
    """The pieces between which a line may break."""
    for element in list(row.iter()):
        _space(element)
        if element.tag == "mrow" and not (len(element) and element[0].get("fence")):
            element[:] = _bracketed(list(element))
    terms, start = list(row), 0
    for position, (before, term) in enumerate(pairwise(terms), start=1):
        if _is(term, _SIGNS) and before.tag != "mo":
            term.set("form", "infix")
            yield terms[start:position]
            start = position
    yield terms[start:]


def _is(element: Element, operators: set[str]) -> bool:
    return element.tag == "mo" and element.text in operators


def _space(element: Element) -> None:
    text = element.text or ""
    if element.tag == "mi" and len(text) > 1 and not element.attrib:  # such as sin
        element.tag = "mo"
    if element.tag == "mo" and (len(text) > 1 or text in _BARS or text == "/"):
        gap = "0.1em" if len(text) > 1 else "0.05em"
        element.attrib |= {"lspace": gap, "rspace": gap}
    if element.tag == "msub" and (element[0].text or "").startswith(("lim", "max", "min")):
        element.tag = "munder"


def _bracketed(terms: list[Element]) -> list[Element]:
    """Each pair of brackets as one term, which grows with what it holds."""
    found, opened = list[Element](), list[int]()
    for term in terms:
        base = term[0] if term.tag in _SCRIPTED else term
        if _is(term, _OPENING):
            opened.append(len(found))
        elif _is(term, _SIGNS) and opened[-1:] == [len(found) - 1]:
            term.set("form", "prefix")
        elif _is(base, _CLOSING) and opened:
            start = opened.pop()
            group = _fenced([*found[start:], base])
            del found[start:]
            if base is term:
                term = group
            else:
                term[0] = group
        found.append(term)
    return found


def _fenced(terms: list[Element]) -> Element:
    group = Element("mrow")
    group.extend(terms)
    if any(own.tag in _TALL for own in group.iter()):
        terms[0].set("stretchy", "true")
        terms[-1].set("stretchy", "true")
    return group
