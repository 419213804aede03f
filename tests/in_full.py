"""Compare results digit for digit. A struct's own `repr` shows what is large only by its size."""

import numpy as np


def in_full(value):
    if isinstance(value, dict):
        return repr({name: in_full(each) for name, each in value.items()})
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(in_full, value))}]"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)
