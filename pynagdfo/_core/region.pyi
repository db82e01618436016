from typing import final

import numpy as np
from numpy.typing import ArrayLike, NDArray

@final
class Region:
    def __init__(
        self,
        rows: ArrayLike,
        limits: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        sizes: ArrayLike,
    ) -> None: ...
    def nearest(self, point: ArrayLike) -> NDArray[np.float64] | None: ...
