"""The one way in which the kernel says no."""


class Obstacle(Exception):
    """The proof does not go through. Nothing follows about the claim."""


class TooShort(Obstacle):
    """An expansion did not decide. One with more terms might."""
