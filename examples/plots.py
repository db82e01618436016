"""Draw a global search: its boxes and its progress. The picture goes to peaks.png."""

import matplotlib.pyplot as plt
from functions import peaks

from pynagdfo import mcs, plot_boxes, plot_history

result = mcs(peaks, [(-3, 3), (-3, 3)])
figure, (left, right) = plt.subplots(
    1, 2, figsize=(10, 4.2), width_ratios=(5, 4), layout="constrained"
)
plot_boxes(result, left)
plot_history(result, right)
figure.savefig("peaks.png", dpi=90)
print("wrote peaks.png")
