"""Derivations and results as Markdown with mathematics, which is how Jupyter shows them."""

from derivify.compiler.typesetting import typeset, typeset_claim, typeset_domain
from derivify.language.claims import Claim
from derivify.language.markup import markdown_text
from derivify.language.steps import Chain, ChainReport, Line


def of_chain(chain: Chain) -> str:
    return _titled(chain.title, [of_line(line) for line in chain.lines])


def of_report(report: ChainReport) -> str:
    parts = []
    for own in report.lines:
        parts += [of_line(own.line), own.printed.result._repr_markdown_()]
        if own.printed.follows is False:
            cited = ", ".join(dict.fromkeys(line.label for line in own.line.cited))
            parts.append(markdown_text(f"It does not follow from {cited}."))
        if own.corrected is not None and own.corrected.claim is not None:
            parts += [markdown_text(f"{own.line.why} Corrected:"), of_claim(own.corrected.claim)]
            parts.append(own.corrected.result._repr_markdown_())
    return _titled(report.title, parts)


def of_line(line: Line) -> str:
    if line.claim is not None:
        stated = of_claim(line.claim)
    elif line.supposes is not None:
        stated = rf"Given $\displaystyle {typeset_claim(line.supposes)}$"
        stated += "".join(f", ${typeset(own, line.supposes.domain)}$" for own in line.ranges)
    elif line.defines is not None:
        meaning = typeset(line.defines.body, line.scope)
        stated = rf"$\displaystyle {typeset(line.defines, line.scope)} = {meaning}$"
    else:
        stated = markdown_text(line.error or line.statement)
    return f"**({markdown_text(line.label)})** {stated} {markdown_text(line.note)}".strip()


def of_claim(claim: Claim) -> str:
    clauses = ", ".join(f"${clause}$" for clause in typeset_domain(claim.domain))
    return rf"$\displaystyle {typeset_claim(claim)}$" + f" for {clauses}" * bool(clauses)


def _titled(title: str, parts: list[str]) -> str:
    return "\n\n".join([f"### {markdown_text(title)}", *parts])
