/* The first argument chooses what to do. Lines that start with a word and a colon are results. */
#define _POSIX_C_SOURCE 200809L
#include <fenv.h>
#include <locale.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include <nag.h>
#include <nag_stdlib.h>
#include <nage04.h>
#include <nage05.h>

static const double lower[] = {-3, -2}, upper[] = {3, 2};

static double valley(const double x[], Nag_Comm *comm)
{
    double bend = x[1] - x[0] * x[0], shift = comm->user[0] - x[0];
    comm->iuser[0]++;
    return 100 * (bend * bend) + shift * shift;
}

static void show(const char *label, Integer count, const double values[])
{
    printf("%s", label);
    for (Integer i = 0; i < count; i++) printf(" %.17g", values[i]);
    printf("\n");
}

static void NAG_CALL on_handle(
    Integer nvar, const double x[], double *fx, Integer *inform, Nag_Comm *comm)
{
    *fx = valley(x, comm);
}

static void NAG_CALL handle_monitor(
    Integer nvar, const double x[], Integer *inform, const double rinfo[], const double stats[],
    Nag_Comm *comm)
{
    comm->iuser[1]++;
}

static void NAG_CALL in_box(
    Integer n, const double x[], double *f, Integer nstate, Nag_Comm *comm, Integer *inform)
{
    *f = valley(x, comm);
    *inform = 0;
}

static void NAG_CALL box_monitor(
    Integer n, Integer ncall, const double xbest[], const Integer icount[], Integer ninit,
    const double list[], const Integer numpts[], const Integer initpt[], Integer nbaskt,
    const double xbaskt[], const double boxl[], const double boxu[], Integer nstate,
    Nag_Comm *comm, Integer *inform)
{
    if (nstate == -1) show("shown:", n * ninit, list), show("basket:", n * nbaskt, xbaskt);
}

static void NAG_CALL plain(Integer n, const double x[], double *f, Nag_Comm *comm, Integer *inform)
{
    if (comm->p != NULL && fegetround() != *(int *)comm->p) abort();
    *f = valley(x, comm);
}

static void NAG_CALL monfun(
    Integer n, Integer nf, const double x[], double f, double rho, Nag_Comm *comm, Integer *inform)
{
    show("rho:", 5, (double[]){rho, nf, f, x[0], x[1]});
}

static void *new_handle(void)
{
    void *handle;
    e04rac(&handle, 2, NAGERR_DEFAULT);
    e04rgc(handle, 2, (Integer[]){1, 2}, NAGERR_DEFAULT);
    e04rhc(handle, 2, lower, upper, NAGERR_DEFAULT);
    e04zmc(handle, "Print Level = 0", NAGERR_DEFAULT);
    return handle;
}

static void solvers(void)
{
    double x[] = {-1.2, 1}, bl[] = {-3, -2}, bu[] = {3, 2}, rinfo[100], stats[100], obj, shift = 1;
    double *list = NAG_ALLOC(2 * 4, double);
    Integer counts[2] = {0}, numpts[2], initpt[2], nf;
    Nag_Comm comm = {.iuser = counts, .user = &shift};
    Nag_E05State state;
    NagError fail;
    void *handle = new_handle();
    INIT_FAIL(fail);
    show("constants:", 4, (double[]){X02AJC, nag_real_largest_number, X02AMC, X02BEC});
    e04zmc(handle, "DFO Monitor Frequency = 1", NAGERR_DEFAULT);
    e04jdc(handle, on_handle, handle_monitor, 2, x, rinfo, stats, &comm, NAGERR_DEFAULT);
    show("e04jdf:", 4, (double[]){rinfo[0], x[0], x[1], counts[0]});
    show("monitored:", 2, (double[]){counts[1], stats[3]});
    nag_glopt_handle_solve_mcs(handle, on_handle, NULLFN, 2, x, rinfo, stats, &comm, &fail);
    show("e05kbf:", 5, (double[]){rinfo[0], x[0], x[1], stats[0], fail.errnum});
    counts[0] = 0;
    nag_glopt_bnd_mcs_init(0, &state, NAGERR_DEFAULT);
    e05jbc(2, in_box, (Nag_BoundType)nag_enum_name_to_value("Nag_Bounds"), Nag_SimpleBdry, bl, bu,
           4, list, numpts, initpt, box_monitor, x, &obj, &state, &comm, &fail);
    show("e05jbf:", 5, (double[]){obj, x[0], x[1], counts[0], fail.errnum});
    show("list:", 8, list);
    NAG_FREE(list);
    x[0] = -1.2, x[1] = 1;
    nag_opt_bounds_qa_no_deriv(
        plain, 2, 6, x, lower, upper, 0.1, 1e-6, monfun, 900, &obj, &nf, &comm, NAGERR_DEFAULT);
    show("e04jcf:", 4, (double[]){obj, x[0], x[1], nf});
}

static void options(void)
{
    Nag_E05State state, copy;
    Nag_VariableType type;
    Nag_FileID file;
    NagError fail;
    Integer ivalue, ifail = 0;
    double rvalue;
    char word[16];
    void *handle = new_handle();
    INIT_FAIL(fail);
    e05jac(0, &state, NAGERR_DEFAULT);
    if (scanf("%15s", word) != 1) abort();
    nag_open_file("", 0, &file, NAGERR_DEFAULT);
    e05jcc(file, &state, NAGERR_DEFAULT);
    if (scanf("%15s", word) != 1) abort();
    e05jgc("Target Objective Value", 2.5, &state, NAGERR_DEFAULT);
    e05jfc("Splits Limit", 30, &state, NAGERR_DEFAULT);
    e05jec("Local Searches", "OFF", &state, NAGERR_DEFAULT);
    copy = state;
    e05jkc("Static Limit", &ivalue, &copy, NAGERR_DEFAULT);
    e05jlc("Target Objective Value", &rvalue, &copy, NAGERR_DEFAULT);
    printf("%" NAG_IFMT " %g %d then %s\n", ivalue, rvalue, e05jhc("Splits Limit", &copy, &fail), word);
    e04znc(handle, "Task", &ivalue, &rvalue, word, 4, &type, &fail);
    printf("%s %d %d\n", word, type == Nag_Character, fail.code == NW_TRUNCATED);
    x04acc("log.txt", 1, &file, NAGERR_DEFAULT);
    e04ryc(handle, file, "Objective", NAGERR_DEFAULT);
    x04adc(file, NAGERR_DEFAULT);
    printf("before ");
    e04ryf_(&handle, (Integer[]){6}, "Objective, junk", &ifail, 9);
    printf("%s\n", nag_enum_value_to_name(Nag_Random));
}

static void handler(char *message, int code, char *name)
{
    printf("handler: %s %d %s\n", name, code == NE_HANDLE, message);
}

static void failures(void)
{
    double x[2] = {0}, rinfo[100], stats[100];
    void *handle = new_handle();
    NagError fail;
    INIT_FAIL(fail);
    e04jdc(handle, NULLFN, NULLFN, 2, x, rinfo, stats, NAGCOMM_NULL, &fail);
    printf("%d", fail.code == NE_BAD_PARAM);
    e04rhc(handle, 2, NULL, upper, &fail);
    printf("%d", fail.code == NE_BAD_PARAM);
    e04zmc(handle, NULL, &fail);
    printf("%d", fail.code == NE_BAD_PARAM);
    e05jdc("Maximize", NULL, &fail);
    printf("%d", fail.code == NE_NOT_INIT);
    e04zmc(handle, "Defaults", &fail);
    printf("%d\n", fail.code == NE_NOERROR && fail.message[0] == '\0');
    fail.handler = handler;
    e04zmc(NULL, "Defaults", &fail);
    SET_FAIL(fail);
    e04zmc(handle, "Print Level = 9", &fail);
    e04zmc(handle, "Print Level", NAGERR_DEFAULT);
    printf("not reached\n");
}

static void on_signal(int number) { printf("signal %d\n", number); }

static double polish(int *rounding)
{
    double x[] = {-1.2, 1}, shift = 1, obj;
    Integer counts[1], nf;
    Nag_Comm comm = {.p = rounding, .iuser = counts, .user = &shift};
    e04jcc(plain, 2, 6, x, lower, upper, 0.1, 1e-6, NULLFN, 900, &obj, &nf, &comm, NAGERR_DEFAULT);
    return x[0];
}

static void process(void)
{
    struct sigaction before[32], after;
    int changed = 0, rounding = FE_UPWARD, status;
    char *locale = strdup(setlocale(LC_ALL, NULL));
    signal(SIGUSR1, on_signal);
    for (int number = 1; number < 32; number++) sigaction(number, NULL, &before[number]);
    fesetround(rounding);
    printf("solved %d\n", fabs(polish(&rounding) - 1) < 1e-4);
    for (int number = 1; number < 32; number++) {
        sigaction(number, NULL, &after);
        changed += after.sa_handler != before[number].sa_handler;
    }
    printf("kept %d %d %d\n", !changed, !strcmp(locale, setlocale(LC_ALL, NULL)),
           fegetround() == rounding);
    printf("environment %d\n", getenv("LC_CTYPE") == NULL);
    fflush(stdout);
    if (fork() == 0) _exit(fabs(polish(NULL) - 1) > 1e-4);
    wait(&status);
    printf("child %d\n", status);
}

int main(int count, char **words)
{
    if (!strcmp(words[1], "solvers")) solvers();
    if (!strcmp(words[1], "options")) options();
    if (!strcmp(words[1], "failures")) failures();
    if (!strcmp(words[1], "process")) process();
    return 0;
}
