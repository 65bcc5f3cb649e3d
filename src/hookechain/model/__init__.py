"""What is simulated: the problem as frozen, validated values, and as arrays.

Start at problem.py. Units: m = c = a = k_B = 1, unless a chain says otherwise.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
