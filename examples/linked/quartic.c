/* The local solver by reverse communication, under the long names. */
#include <nag.h>
#include <stdio.h>

static double quartic(const double x[])
{
    double a = x[0] + 10 * x[1], b = x[2] - x[3], c = x[1] - 2 * x[2], d = x[0] - x[3];
    return a * a + 5 * (b * b) + (c * c) * (c * c) + 10 * ((d * d) * (d * d));
}

int main(void)
{
    enum { nvar = 4, maxeval = 2 };
    const Integer idxfd[nvar] = {1, 2, 3, 4};
    const double lower[nvar] = {1, -2, -1e20, 1}, upper[nvar] = {3, 0, 1e20, 3};
    double x[nvar * maxeval] = {3, -1, 0, 1}, f[maxeval], rinfo[100], stats[100];
    Integer irevcm = 0, neval;
    void *handle = NULL;
    NagError fail;

    nag_opt_handle_init(&handle, nvar, NAGERR_DEFAULT);
    nag_opt_handle_set_nlnobj(handle, nvar, idxfd, NAGERR_DEFAULT);
    nag_opt_handle_set_simplebounds(handle, nvar, lower, upper, NAGERR_DEFAULT);
    nag_opt_handle_opt_set(handle, "Print Level = 1", NAGERR_DEFAULT);

    SET_FAIL(fail);
    do {
        nag_opt_handle_solve_dfno_rcomm(
            handle, &irevcm, &neval, maxeval, nvar, x, f, rinfo, stats, &fail);
        for (Integer k = 0; irevcm == 1 && k < neval; k++) f[k] = quartic(&x[k * nvar]);
    } while (irevcm != 0);
    nag_opt_handle_free(&handle, NAGERR_DEFAULT);

    printf("Minimum %.17g at %.17g %.17g %.17g %.17g", f[0], x[0], x[1], x[2], x[3]);
    printf(" after %.0f calls\n", stats[0]);
    return fail.code != NE_NOERROR;
}
