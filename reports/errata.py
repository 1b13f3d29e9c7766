"""The errata, as a note to the authors: once as blocks, and from those in Markdown and in LaTeX."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from derivify.compiler.typesetting import typeset_claim, typeset_definitions, typeset_domain
from derivify.language.claims import Claim
from derivify.language.markup import latex_text, markdown_text
from derivify.language.results import Result
from derivify.reports.digest import Digest, Entry, Subject, witness_sentence
from derivify.reports.remarks import origin, quoted

_METHOD = (
    "Each line below was tested by derivify, in exact rational arithmetic or with rigorous error"
    " bounds. A correction is called proved if a verified proof covers its domain, and checked if"
    " it agreed at every point that was tried. Where we have misread the notation or the intent,"
    " we would be glad to be put right."
)
_SUSPECT = (
    "These are not refuted. Each fails as we read it, and we found nothing in the document that"
    " explains why. It may rest on a fact or a meaning that we have missed."
)
_PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amssymb,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5em}
\raggedright
% A display that shrinks to fit the line.
\newsavebox{\formula}
\newcommand{\fitted}[1]{\sbox{\formula}{$\displaystyle #1$}%
  \[\ifdim\wd\formula>\linewidth\resizebox{\linewidth}{!}{\usebox{\formula}}\else\usebox{\formula}\fi\]}
\begin{document}"""


class Math(str):
    """LaTeX that was typeset here. Any other string is text."""


@dataclass(frozen=True)
class Block:
    """A heading of level 1, 2 or 3; or, at level 0, a paragraph. One Math alone is displayed."""

    parts: Sequence[str]
    level: int = 0

    @property
    def is_display(self) -> bool:
        return len(self.parts) == 1 and isinstance(self.parts[0], Math)


def errata_markdown(digest: Digest, subject: Subject) -> str:
    def written(block: Block) -> str:
        if block.is_display:
            return f"```math\n{block.parts[0]}\n```"
        parts = (f"$`{p}`$" if isinstance(p, Math) else markdown_text(p) for p in block.parts)
        return ("#" * block.level + " " + _joined(parts)).strip()

    return "\n\n".join(map(written, _blocks(digest, subject))) + "\n"


def errata_latex(digest: Digest, subject: Subject) -> str:
    def written(block: Block) -> str:
        if block.is_display:
            return rf"\fitted{{{block.parts[0]}}}"
        text = _joined(f"${p}$" if isinstance(p, Math) else latex_text(p) for p in block.parts)
        command = ("", "section", "subsection", "subsubsection")[block.level]
        return f"\n\\{command}*{{{text}}}" if command else f"\n{text}"

    return "\n".join([_PREAMBLE, *map(written, _blocks(digest, subject)), "", "\\end{document}\n"])


def _joined(parts: Iterator[str]) -> str:
    return "".join(part if part in ",." else f" {part}" for part in parts).strip()


def _blocks(digest: Digest, subject: Subject) -> Iterator[Block]:
    yield Block([f"Errata for {subject.title}"], 1)
    for text in (
        subject.authors and f"To {subject.authors}.",
        subject.preface,
        digest.headline,
        _METHOD,
    ):
        yield from [Block([text])] if text else []
    if results := digest.results:
        yield Block(["The main results"], 2)
        for title, entry in results:
            uses = _uses(entry.report.printed.result)
            yield Block([f"{title}, {entry.name}, {entry.fate}.", *uses])
    if subject.notation:
        yield Block(["Notation"], 2)
        yield from (Block([Math(symbol), words]) for symbol, words in subject.notation)
    for heading, entries in (
        ("Where an error enters", digest.entering),
        ("Lines that only inherit an error", digest.inheriting),
        ("Lines that hold, but do not follow from those that they cite", digest.unsupported),
    ):
        yield from [Block([heading], 2)] if entries else []
        for entry in entries:
            yield from _erratum(entry)
    if digest.suspects:
        yield from (Block(["Lines that are suspect"], 2), Block([_SUSPECT]))
        for entry in digest.suspects:
            yield from _erratum(entry)


def _erratum(entry: Entry) -> Iterator[Block]:
    line, printed, mend = entry.line, entry.report.printed, entry.mend
    place = f", {line.place.in_file}" if line.source and line.label and line.place else ""
    yield Block([f"{'Step' if line.label else 'At'} {entry.name}{place}"], 3)
    if printed.claim is None:
        yield Block([f"As written: {quoted(line.source)}"])
    else:
        yield from _stated("As written", printed.claim)
    if printed.claim and not line.source:  # a document's note gives the definitions
        definitions = typeset_definitions(printed.claim, *([mend.claim] if mend else []))
        yield from [Block(["Here"])] if definitions else []
        yield from (Block([Math(definition)]) for definition in definitions)
    cited = ", ".join(dict.fromkeys(own.name for own in entry.cited))
    witness = printed.result.counterexample
    doubt = printed.result.reason if printed.result.suspect else ""
    sentences = [
        line.note,
        witness_sentence(witness) if witness else "" if doubt else f"It is {entry.mark}.",
        doubt and f"It is suspect: {doubt}",
        *(f"It uses {origin(own, line.place)}: {quoted(own.says)}." for own in line.context),
        *_uses(printed.result),
        {True: f"It follows from {cited}.", False: f"It does not follow from {cited}.", None: ""}[
            printed.follows
        ],
        mend.why if mend else "",
        _edit(printed.result),
    ]
    yield Block([text + "." * text[-1].isalnum() for text in sentences if text])
    if mend is not None:
        yield from _stated(
            f"We suggest this, which is {mend.result.verdict}"
            if mend.result.holds
            else f"This correction is {mend.result.verdict}",
            mend.claim,
        )
        yield from (Block([sentence]) for sentence in _uses(mend.result))


def _edit(result: Result) -> str:
    if result.repair is None or result.repair.edit is None:
        return ""
    old, new = (quoted(text) or "nothing" for text in result.repair.edit)
    return f"In the source, {old} becomes {new}."


def _uses(result: Result) -> list[str]:
    return [f"The proof uses {'; '.join(result.hypotheses)}."] if result.hypotheses else []


def _stated(lead: str, claim: Claim) -> Iterator[Block]:
    clauses = [part for clause in typeset_domain(claim.domain) for part in (Math(clause), ",")]
    yield Block([f"{lead}, for", *clauses] if clauses else [f"{lead}:"])
    yield Block([Math(typeset_claim(claim))])
