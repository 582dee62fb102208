"""Names for the array types that the packages share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

IntArray = NDArray[Any]  # of any width: each kernel picks the one that suits its cache footprint
FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
