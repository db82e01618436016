/* The C twins of the least-squares, simplex and one-variable routines. */
#include <nag.h>
#include <nagx01.h>

static void show(const char *label, Integer count, const double values[])
{
    printf("%s:", label);
    for (Integer i = 0; i < count; i++) printf(" %.17g", values[i]);
    printf("\n");
}

static void NAG_CALL sinc(double x, double *f, Nag_Comm *comm)
{
    if (comm->first != (comm->iuser[0]++ == 0) || comm->nf != comm->iuser[0]) abort();
    *f = sin(x) / x;
}

static void NAG_CALL bowl(Integer n, const double *x, double *f, Nag_Comm *comm)
{
    comm->iuser[0]++;
    *f = exp(x[0]) * (4 * x[0] * (x[0] + x[1]) + 2 * x[1] * (x[1] + 1) + 1);
}

static void NAG_CALL watch(
    double fmin, double fmax, const double s[], Integer n, Integer ncall, double serror,
    double vratio, Nag_Comm *comm)
{
    show("e04cbf_monit", 8, (double[]){fmin, fmax, s[0], s[2], s[4], s[1], s[3], s[5]});
    show("e04cbf_monit", 4, (double[]){serror, vratio, ncall, comm->iuser[0]});
}

static void NAG_CALL lines(
    Integer nvar, const double x[], Integer nres, double rx[], Integer *inform, Nag_Comm *comm)
{
    comm->iuser[0]++;
    for (Integer i = 0; i < nres; i++) rx[i] = (i + 1) * x[0] + x[1] - comm->user[i];
}

static void residuals(Nag_Comm *comm)
{
    double x[4] = {2, 2}, rx[4], rinfo[100], stats[100];
    Integer irevcm = 1, neval;
    void *handle;
    nag_opt_handle_init(&handle, 2, NAGERR_DEFAULT);
    nag_opt_handle_set_nlnls(handle, 3, 0, 1, NULL, NULL, NAGERR_DEFAULT);
    e04zmc(handle, "Print Level = 0", NAGERR_DEFAULT);
    comm->iuser[0] = 0;
    nag_opt_handle_solve_dfls(
        handle, lines, NULLFN, 2, x, 3, rx, rinfo, stats, comm, NAGERR_DEFAULT);
    show("e04fff", 8,
         (double[]){x[0], x[1], rx[0], rx[1], rx[2], rinfo[0], stats[0], comm->iuser[0]});
    e04rmc(handle, 2, 0, 1, NULL, NULL, NAGERR_DEFAULT);
    x[0] = -1.2, x[1] = 1;
    while (irevcm != 0) {
        e04fgc(handle, &irevcm, &neval, 2, 2, x, 2, rx, rinfo, stats, NAGERR_DEFAULT);
        for (Integer j = 0; irevcm == 1 && j < 2 * neval; j += 2)
            rx[j] = 1 - x[j], rx[j + 1] = 10 * (x[j + 1] - x[j] * x[j]);
    }
    show("e04fgf", 5, (double[]){x[0], x[1], rx[0], rx[1], rinfo[0]});
    e04rzc(&handle, NAGERR_DEFAULT);
}

int main(void)
{
    double a = 3.5, b = 5, x[] = {-1, 1}, t, f, tolf = sqrt(X02AJC), data[] = {1.1, 1.9, 3};
    Integer calls = 0;
    Nag_Comm comm = {.iuser = &calls, .user = data};
    NagError fail;
    INIT_FAIL(fail);
    nag_opt_one_var_no_deriv(sinc, 0, 0, &a, &b, 30, &t, &f, &comm, NAGERR_DEFAULT);
    show("e04abc", 4, (double[]){a, b, t, f});
    a = 3.5, b = 5, calls = 0;
    e04abc(sinc, 0, 0, &a, &b, 3, &t, &f, &comm, &fail);
    show("limited", 6, (double[]){a, b, t, f, comm.nf, fail.code == NW_MAX_FUN});
    calls = 0;
    e04cbc(2, x, &f, tolf, sqrt(tolf), bowl, watch, 100, &comm, NAGERR_DEFAULT);
    show("e04cbf", 3, (double[]){f, x[0], x[1]});
    x[0] = -1, x[1] = 1;
    nag_opt_simplex_easy(2, x, &f, tolf, sqrt(tolf), bowl, NULLFN, 100, &comm, NAGERR_DEFAULT);
    show("unwatched", 3, (double[]){f, x[0], x[1]});
    residuals(&comm);
    show("constants", 7, (double[]){nag_pi, X02AKC, X02BBC, X02BHC, X02BJC, X02BKC, X02BLC});
    return 0;
}
