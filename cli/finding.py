"""Find a step by its label, in a user's module or in the shipped derivations."""

from pathlib import Path

from derivify.authoring.loading import chains_of, load
from derivify.language.errors import InputError
from derivify.language.steps import Line


def lines_labelled(labels: list[str], module: Path | None, timeout: float) -> list[Line]:
    """Where steps share a label, it means the last, which ends their chain."""
    if module is None:
        from derivify.derivations import extensions, paper

        chains = chains_of([*paper.CHAINS, *extensions.CHAINS])
    else:
        chains = load(module, timeout)
    lines = {
        line.label: line
        for chain in chains
        for line in chain.lines
        if line.claim and not line.is_law
    }
    for label in labels:
        if label not in lines:
            raise InputError(
                f"no step that claims something has the label {label!r}:"
                f" there are {', '.join(lines)}"
            )
    return [lines[label] for label in labels]
