/* A shared library for a running Python to load. */
#include <nag.h>

static void bowl(Integer nvar, const double x[], double *fx, Integer *inform, Nag_Comm *comm)
{
    *fx = (x[0] - 2) * (x[0] - 2) + x[1] * x[1];
}

void *prepare(void)
{
    void *handle;
    e04rac(&handle, 2, NAGERR_DEFAULT);
    e04rgc(handle, 2, (Integer[]){1, 2}, NAGERR_DEFAULT);
    e04zmc(handle, "Print Level = 1", NAGERR_DEFAULT);
    return handle;
}

double by_callback(void *handle)
{
    double x[2] = {0, 1}, rinfo[100], stats[100];
    e04jdc(handle, bowl, NULLFN, 2, x, rinfo, stats, NAGCOMM_NULL, NAGERR_DEFAULT);
    return x[0];
}

/* Calls `mark` between the calls of the solver. */
void by_reverse(void *handle, void (*mark)(int irevcm))
{
    double x[2] = {0, 1}, f, rinfo[100], stats[100];
    Integer irevcm = 0, neval;
    do {
        e04jec(handle, &irevcm, &neval, 1, 2, x, &f, rinfo, stats, NAGERR_DEFAULT);
        mark(irevcm);
        bowl(2, x, &f, NULL, NULL);
    } while (irevcm);
}
