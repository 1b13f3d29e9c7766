"""The report as one HTML page, which needs no network and runs no script."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from derivify.compiler import typesetting
from derivify.kernel.lemmas import LEMMAS
from derivify.language.markup import printable
from derivify.language.results import Verdict
from derivify.language.terms import Term
from derivify.reports import displays, graph, remarks
from derivify.reports.digest import Digest, Subject, witness_sentence
from derivify.reports.marks import SUSPECT
from derivify.reports.mathml import breakable, mathml
from derivify.reports.proofs import outline

_SIGNS: dict[str, str] = {
    Verdict.PROVED: "\u2713",
    Verdict.CHECKED: "\u2248",
    Verdict.REFUTED: "\u2717",
    SUSPECT: "!",
    Verdict.UNDECIDED: "?",
    Verdict.UNREAD: "\u2026",
    Verdict.DEFINITION: "\u2261",
}
_MOST_REMARKS = 80


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    png: bytes


def page(digest: Digest, subject: Subject, pictures: Sequence[Picture] = ()) -> str:
    environment = Environment(
        loader=PackageLoader("derivify.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda v: printable(v) if type(v) is str else v,
    )
    environment.filters |= {
        "math": mathml,
        "breakable": breakable,
        "displays": displays.displays_of,
        "row": displays.row_of,
        "origin": remarks.origin,
        "source": remarks.source_of,
        "words": _words,
        "base64": lambda data: b64encode(data).decode(),
        "claim": typesetting.typeset_claim,
        "domain": typesetting.typeset_domain,
        "term": typesetting.typeset,
        "witness": witness_sentence,
        "graph": graph.graph_of,
        "outline": lambda certificate: list(islice(outline(certificate), _MOST_REMARKS + 1)),
    }
    return environment.get_template("page.html").render(
        digest=digest,
        subject=subject,
        pictures=pictures,
        definitions=typesetting.typeset_definitions,
        marks=_SIGNS,
        anchors=displays.anchors_of(digest.entries),
        lemmas=LEMMAS,
        node_height=graph.HEIGHT,
        most_remarks=_MOST_REMARKS,
    )


def _words(parts: Iterable[str | Term]) -> Markup:
    text = Markup()
    for part in parts:
        if isinstance(part, Term):
            text += Markup(' <span class="formula">{}</span>').format(
                mathml(typesetting.typeset(part))
            )
        else:
            text += escape(" " * (part[:1] not in ",.:") + printable(part))
    return text
