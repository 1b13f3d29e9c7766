"""Derivations and results as Markdown with mathematics, which is how Jupyter shows them."""

from collections.abc import Iterator

from derivify.claims import Claim
from derivify.markup import markdown_text
from derivify.results import Result
from derivify.steps import Chain, ChainReport, Line
from derivify.typesetting import typeset, typeset_claim, typeset_domain


def of_chain(chain: Chain) -> str:
    return _titled(chain.title, [of_line(line) for line in chain.lines])


def of_report(report: ChainReport) -> str:
    parts = []
    for own in report.lines:
        parts += [of_line(own.line), of_result(own.printed.result)]
        if own.printed.follows is False:
            cited = ", ".join(dict.fromkeys(line.label for line in own.line.cited))
            parts.append(markdown_text(f"It does not follow from {cited}."))
        if own.corrected is not None and own.corrected.claim is not None:
            parts += [markdown_text(f"{own.line.why} Corrected:"), of_claim(own.corrected.claim)]
            parts.append(of_result(own.corrected.result))
    return _titled(report.title, parts)


def of_line(line: Line) -> str:
    if line.claim is not None:
        stated = of_claim(line.claim)
    elif line.defines is not None:
        stated = rf"$\displaystyle {typeset(line.defines)} = {typeset(line.defines.body)}$"
    else:
        stated = markdown_text(line.statement)
    return f"**({markdown_text(line.label)})** {stated} {markdown_text(line.note)}".strip()


def of_result(result: Result) -> str:
    details = markdown_text("; ".join(filter(None, _details(result))))
    return f"**{result.verdict}**" + f": {details}" * bool(details)


def _details(result: Result) -> Iterator[str]:
    if (certificate := result.certificate) is not None:
        yield "by " + ", ".join(certificate["lemmas"]) if certificate["lemmas"] else ""
        yield from (f"assuming {law}" for law in certificate["assumptions"])
    yield str(result.counterexample or "")
    yield f"it {result.repair}" if result.repair else ""
    yield result.evidence.summary if result.evidence else ""
    yield result.reason


def of_claim(claim: Claim) -> str:
    clauses = ", ".join(f"${clause}$" for clause in typeset_domain(claim.domain))
    return rf"$\displaystyle {typeset_claim(claim)}$" + f" for {clauses}" * bool(clauses)


def _titled(title: str, parts: list[str]) -> str:
    return "\n\n".join([f"### {markdown_text(title)}", *parts])
