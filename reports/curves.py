"""One curve, as CSV or as a plot."""

from dataclasses import dataclass
from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Curve:
    argument: str
    quantity: str
    x: Any
    y: Any


def curve_csv(curve: Curve) -> str:
    rows = (f"{float(x):.15g},{float(y)!r}\n" for x, y in zip(curve.x, curve.y, strict=True))
    return f"{curve.argument},{curve.quantity}\n" + "".join(rows)


def curve_plot(curve: Curve, kind: str) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(curve.x, curve.y, marker="o" if len(curve.x) < 40 else "")
    axes.set(xlabel=curve.argument, ylabel=curve.quantity.replace("_", " "))
    axes.grid(alpha=0.3)
    return rendered(figure, kind)


def rendered(figure: "Figure", kind: str) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format=kind, dpi=130)
    return buffer.getvalue()
