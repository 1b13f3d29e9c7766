"""Why the kernel could not close a goal. A prover may read these as advice."""

from derivify.kernel.linear import Linear


class Obstacle(Exception):
    """The proof does not go through. Nothing follows about the claim."""


class NeedsResidues(Obstacle):
    """It might, with the residue of `variable` modulo `modulus` known."""

    def __init__(self, variable: str, modulus: int) -> None:
        super().__init__(f"{variable} modulo {modulus} is not known")
        self.variable, self.modulus = variable, modulus


class NeedsSign(Obstacle):
    """It might, with the sign of `form` known."""

    def __init__(self, form: Linear, reason: str) -> None:
        super().__init__(reason)
        self.form = form
