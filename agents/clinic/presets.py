"""The two bundled diseases."""

import numpy as np

from .disease import Disease


def asthma() -> Disease:
    """ILLUSTRATIVE. The numbers are made up to be plausible, and are no estimates from patients."""
    drift = [
        [[92, 5, 2, 1], [8, 82, 7, 3], [2, 8, 84, 6], [1, 2, 7, 90]],
        [[85, 8, 5, 2], [5, 78, 12, 5], [1, 6, 82, 11], [0, 2, 5, 93]],
        [[75, 12, 8, 5], [3, 70, 17, 10], [1, 3, 78, 18], [0, 1, 3, 96]],
    ]
    treatment = [
        [[100, 0, 0, 0], [80, 20, 0, 0], [65, 25, 10, 0], [50, 25, 15, 10]],
        [[100, 0, 0, 0], [65, 35, 0, 0], [50, 30, 20, 0], [35, 30, 20, 15]],
        [[100, 0, 0, 0], [50, 50, 0, 0], [35, 35, 30, 0], [20, 30, 25, 25]],
    ]
    return Disease(
        ["mild", "moderate", "severe"],
        ["controlled", "partly controlled", "uncontrolled", "badly uncontrolled"],
        np.array(drift) / 100,
        np.array(treatment) / 100,
        np.array([[0.95, 0.87, 0.80, 0.73]] * 3),
    )


def adherence(effect: float) -> Disease:
    """Adherence to sleep-apnoea therapy. A visit wins back a patient with chance `effect`.

    The chains are those of Kang and others (2013, 2016), as distributed with the ProbFair code of
    Herlihy and others. The quality of 1 for adhering makes `qaly` count years of adherence.
    """
    stays, returns = np.array([0.828, 0.666]), np.array([0.269, 0.234])
    adheres = np.stack([stays, returns], axis=1)
    return Disease(
        ["general", "non-adhering"],
        ["adhering", "not adhering"],
        np.stack([adheres, 1 - adheres], axis=2),
        np.array([[[1, 0], [effect, 1 - effect]]] * 2, dtype=float),
        np.array([[1.0, 0.0]] * 2),
    )
