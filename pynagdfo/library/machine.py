"""Machine constants, under the names of `naginterfaces.library.machine`."""

from pynagdfo.fl import x02 as _x02

precision = _x02.x02ajf
real_smallest = _x02.x02akf
real_largest = _x02.x02alf
real_safe = _x02.x02amf
integer_max = _x02.x02bbf
decimal_digits = _x02.x02bef
model_base = _x02.x02bhf
model_digits = _x02.x02bjf
model_minexp = _x02.x02bkf
model_maxexp = _x02.x02blf
