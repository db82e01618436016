"""Machine constants as NAG defines them."""

import math
import sys

EPSILON = 2.0**-53  # half of NumPy's eps
LARGEST = sys.float_info.max
SAFE_RANGE = math.nextafter(sys.float_info.min, 1)
DIGITS = sys.float_info.dig
SMALLEST = sys.float_info.min  # of the normal numbers
LARGEST_INTEGER = 2**31 - 1
BASE, BASE_DIGITS = sys.float_info.radix, sys.float_info.mant_dig
MIN_EXPONENT, MAX_EXPONENT = sys.float_info.min_exp, sys.float_info.max_exp
