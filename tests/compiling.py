"""A formula in its three forms: compiled, exported to Python, and exported to C."""

import ctypes
import shutil
import subprocess

import pytest

from derivify import Result, Verdict
from derivify.authoring.one_claim import read_claim
from derivify.compiler.exporting import Verified, exported


def step_of(text, label="1", where="real x; x > -5"):
    claim = read_claim(f"{text} + 0*x = {text}" if "x" in where else f"{text} = {text}", where)
    return Verified(label, f"step {label}", claim, Result(Verdict.CHECKED))


def in_python(steps):
    names = {}
    exec(exported(steps, "python"), names)
    return names


def compiled_c(source, folder, optimisation="-O2"):
    if shutil.which("cc") is None:
        pytest.skip("there is no C compiler")
    (folder / "steps.c").write_text(source)
    flags = ["-std=c99", optimisation, "-Wall", "-Werror", "-pedantic", "-shared", "-fPIC"]
    subprocess.run(["cc", *flags, "steps.c", "-o", "steps.so", "-lm"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "steps.so"))

    def call(name, *args):
        function = getattr(library, name)
        function.restype = ctypes.c_double
        return function(*map(ctypes.c_double, args))

    return call
