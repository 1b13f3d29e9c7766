"""`curve`: from flags to a model, and from its values to CSV or a plot."""

import sys
from dataclasses import dataclass
from math import inf
from pathlib import Path

import numpy as np

from derivify.language.errors import InputError
from derivify.numerics import Box, Channel, arguments
from derivify.reports.curves import PLOT_FORMATS, Curve, curve_csv, curve_plot
from derivify.reports.files import write_whole

_IN_TIME = ("survival", "absorbed", "absorption-rate", "concentration")
_QUANTITIES = (*_IN_TIME, "clear-time", "residue")
_MAX_POINTS = 10_000_000


@dataclass(frozen=True)
class Request:
    """The flags, as they were typed."""

    length: str
    diffusion: float
    reactivity: str
    release: str
    until: float | None
    points: int
    at: str
    fraction: str
    releases: str
    slot: float | None
    dx: float | None
    rule: str

    def numbers(self, flag: str, count: int | None = None) -> list[float]:
        text: str = getattr(self, flag)
        try:
            found = (
                [float(part) for part in text.split(",")] if text or not count else [0.0] * count
            )
        except ValueError:
            raise InputError(
                f"--{flag} takes numbers with commas between them, not {text!r}"
            ) from None
        if count not in (None, len(found)):
            raise InputError(f"--{flag} takes {count} number(s), one for each length")
        return found


def write_curve(quantity: str, request: Request, out: Path | None) -> None:
    if quantity not in _QUANTITIES:
        raise InputError(f"the quantity is one of {', '.join(_QUANTITIES)}, not {quantity!r}")
    kind = "csv" if out is None else out.suffix[1:].lower()
    if kind not in ("csv", *PLOT_FORMATS):
        raise InputError(f"--out must end in .csv, .{', .'.join(PLOT_FORMATS)}")
    try:
        curve = _curve(quantity, _model(request), request)
    except ValueError as error:
        raise InputError(str(error)) from None
    if out is None:
        sys.stdout.write(curve_csv(curve))
    else:
        write_whole(out, curve_csv(curve) if kind == "csv" else curve_plot(curve, kind))


def _model(request: Request) -> Channel | Box:
    lengths, walls = request.numbers("length"), request.numbers("reactivity")
    if len(walls) not in (1, 2 * len(lengths)):
        raise InputError(f"--reactivity takes one number, or {2 * len(lengths)}: one for each wall")
    pairs = [
        (walls[2 * axis % len(walls)], walls[(2 * axis + 1) % len(walls)])
        for axis in range(len(lengths))
    ]
    release = request.numbers("release", len(lengths))
    if len(lengths) == 1:
        return Channel(lengths[0], request.diffusion, pairs[0], release[0])
    return Box(tuple(lengths), request.diffusion, pairs, tuple(release))


def _curve(quantity: str, model: Channel | Box, request: Request) -> Curve:
    if request.dx is not None and (isinstance(model, Box) or quantity not in _IN_TIME[:3]):
        raise InputError(f"--dx is for a channel's {', '.join(_IN_TIME[:3])}")
    for flag, is_idle, use in (
        (
            "--rule",
            request.rule != "second-order" and request.dx is None,
            "a lattice, so give --dx",
        ),
        ("--at", request.at and quantity != "concentration", "concentration"),
        ("--slot", request.slot is not None and quantity != "residue", "residue"),
    ):
        if is_idle:
            raise InputError(f"{flag} is for {use}")
    if quantity == "clear-time":
        fractions = request.numbers("fraction")
        return Curve("fraction", "t", fractions, model.time_to_clear(fractions))
    if quantity == "residue":
        if request.slot is None:
            raise InputError("residue needs --slot, the duration of a symbol slot")
        amounts, slot = request.numbers("releases"), arguments.positive("--slot", request.slot)
        slots = len(amounts) if request.until is None else round(_until(model, request) / slot)
        left = model.residue(amounts, slot, slots)
        return Curve("t", "residue", slot * np.arange(1, slots + 1), left)
    t = np.linspace(
        0, _until(model, request), arguments.whole("--points", request.points, 2, _MAX_POINTS)
    )
    name = quantity.replace("-", "_")
    if request.dx is not None and isinstance(model, Channel):
        lattice = model.lattice(request.dx, request.rule)
        N = np.unique(np.round(t / lattice.step_time))
        if quantity == "absorption-rate":  # over two steps, or parity would show as a zigzag
            values = (lattice.absorption(N) + lattice.absorption(N + 1)) / (2 * lattice.step_time)
        else:
            values = getattr(lattice, name)(N)
        return Curve("t", name, N * lattice.step_time, values)
    if quantity == "concentration":
        place = request.numbers("at", len(request.numbers("length")))
        return Curve("t", name, t, model.concentration(place if len(place) > 1 else place[0], t))
    return Curve("t", name, t, getattr(model, name)(t))


def _until(model: Channel | Box, request: Request) -> float:
    until = model.time_to_clear(0.99) if request.until is None else request.until
    if request.until is None and until in (0, inf):
        raise InputError("give --until: this release is absorbed at once, or never")
    return arguments.positive("--until", until)
