"""Random numbers for each part of a simulation."""

import numpy as np


def stream(seed: int, part: str) -> np.random.Generator:
    """Each part has its own, so that adding a sensor or a fault changes no other part's noise."""
    return np.random.default_rng([seed, *part.encode()])
