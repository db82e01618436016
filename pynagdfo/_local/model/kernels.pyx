"""The constants with which one value is fitted: those of (L2), (L5) and (L7)."""

from libc.math cimport sqrt

from pynagdfo._local.model.base cimport Fitting
from pynagdfo._local.model.interpolation cimport Kernel


cdef double prepare_interpolation(Model model, Py_ssize_t points) noexcept:
    cdef Py_ssize_t n = model.n
    # With more variables the points determine less of the Hessian. It then pays to trust the
    # model's curvature less, and to keep the points nearer. The figures are empirical.
    cdef double size = min(max(n, 4), 40) / 6.0
    cdef bint few = 0 < points <= n + 1 + n // 2  # a fixed set that says little of curvature
    model.set.kernel = Kernel(
        constant=0,
        linear=1e5 if few else 700,
        cubic=0.04 * size,
        quartic=5e-4,
        isotropic=0.7,
        diagonal=4 / size,
    )
    model.fitting = Fitting(
        regress=False,
        logarithms=True,
        memory=1,
        prior_freedom=0.1 if few else 10,
        relative_error=0,
        metric_damping=(3 if few else 0.3) * sqrt(size),
        slope_share=0.25 / sqrt(max(size, 1)),
        metric_period=<Py_ssize_t>(size * n / 2) + 1,
    )
    return 1 / sqrt(size)


cdef void prepare_regression(Model model) noexcept:
    model.set.kernel = Kernel(
        constant=50, linear=5, cubic=0.06, quartic=0.002, isotropic=0.6, diagonal=0.4
    )
    model.fitting = Fitting(
        regress=True,
        logarithms=False,
        memory=0.25,
        prior_freedom=0,
        relative_error=0.025,
        metric_damping=0.65,
        slope_share=0.25,
        metric_period=model.n + 1,
    )
