"""Machine constants as NAG defines them."""

import math
import sys

EPSILON = 2.0**-53  # half of NumPy's eps
LARGEST = sys.float_info.max
SAFE_RANGE = math.nextafter(sys.float_info.min, 1)
DIGITS = sys.float_info.dig
