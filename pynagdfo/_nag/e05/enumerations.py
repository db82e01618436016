"""The enumerations of e05jbc, with NAG's numbers."""

from enum import IntEnum


class Nag_BoundType(IntEnum):
    """The forms of the bounds, in the order of `ibound` in `e05jbf`."""

    Nag_Bounds = 1182
    Nag_NoBounds = 1185
    Nag_BoundsZero = 1183
    Nag_BoundsEqual = 1184


class Nag_MCSInitMethod(IntEnum):
    """The sources of the initialization list, in the order of `iinit` in `e05jbf`."""

    Nag_SimpleBdry = 2670
    Nag_SimpleOffBdry = 2671
    Nag_Linesearch = 2672
    Nag_UserSet = 2673
    Nag_Random = 2674
