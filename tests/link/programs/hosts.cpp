// What a large program does round the library. The first argument chooses the scene.
#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include <nag.h>

typedef void Objective(Integer, const double *, double *, Integer *, Nag_Comm *);

struct Problem {
    void *handle;
    double x[2];

    Problem()
    {
        const Integer indices[] = {1, 2};
        e04rac(&handle, 2, NAGERR_DEFAULT);
        e04rgc(handle, 2, indices, NAGERR_DEFAULT);
        e04zmc(handle, "Print Level = 0", NAGERR_DEFAULT);
    }
    ~Problem() { e04rzc(&handle, NAGERR_DEFAULT); }

    double solve(Objective *objective)
    {
        double rinfo[100], stats[100];
        x[0] = 0, x[1] = 1;
        e04jdc(handle, objective, NULLFN, 2, x, rinfo, stats, NAGCOMM_NULL, NAGERR_DEFAULT);
        return x[0];
    }
};

static int calls;
static jmp_buf escape;

static void bowl(Integer, const double *x, double *f, Integer *, Nag_Comm *)
{
    *f = (x[0] - 2) * (x[0] - 2) + x[1] * x[1];
}

static void throwing(Integer n, const double *x, double *f, Integer *inform, Nag_Comm *comm)
{
    if (++calls >= 7) throw calls;
    bowl(n, x, f, inform, comm);
}

static void without_inform(Integer n, const double *x, double *f, Nag_Comm *comm)
{
    throwing(n, x, f, NULL, comm);
}

static void nesting(Integer, const double *, double *f, Integer *, Nag_Comm *)
{
    *f = Problem().solve(throwing);
}

static void catching(Integer n, const double *x, double *f, Integer *inform, Nag_Comm *comm)
{
    try {
        Problem().solve(throwing);
    } catch (int) {
        bowl(n, x, f, inform, comm);
    }
}

static void leaving(Integer, const double *, double *, Integer *, Nag_Comm *)
{
    pthread_exit(&calls);
}

static void *solve_and_leave(void *)
{
    Problem().solve(leaving);
    return NULL;
}

static void exceptions()
{
    Problem problem;
    double x[] = {0, 1}, f;
    pthread_t thread;
    void *left;
    for (int scene = 0; scene < 3; scene++) try {
        calls = 0;
        if (scene == 2) e04cbc(2, x, &f, 1e-8, 0, without_inform, NULLFN, 500, NULL, NULL);
        problem.solve(scene == 0 ? throwing : nesting);
    } catch (int thrown) {
        printf("caught %d after %d\n", thrown, calls);
    }
    pthread_create(&thread, NULL, solve_and_leave, NULL);
    pthread_join(thread, &left);
    printf("%d %.3f %.3f\n", left == &calls, problem.solve(catching), problem.solve(bowl));
}

static void jumping(Integer, const double *, double *, Integer *, Nag_Comm *) { longjmp(escape, 1); }

static void solve_far_down_the_stack()
{
    volatile char depth[1 << 18];
    depth[0] = (char)Problem().solve(bowl);
    (void)depth;
}

static void jump()
{
    if (!setjmp(escape)) (new Problem)->solve(jumping);
    solve_far_down_the_stack();
}

static void *solve_for_ever(void *)
{
    for (;;) Problem().solve(bowl);
}

// The last step of `exit` flushes this, and so gives the other threads time to crash.
static ssize_t slow_disk(void *, const char *, size_t size)
{
    usleep(200000);
    return size;
}

static void halt()
{
    cookie_io_functions_t functions = {NULL, slow_disk, NULL, NULL};
    pthread_t thread;
    void *handle;
    fputs("log", fopencookie(NULL, "w", functions));
    for (int i = 0; i < 3; i++) pthread_create(&thread, NULL, solve_for_ever, NULL);
    for (int i = 0; i < 10; i++) Problem().solve(bowl);
    e04rac(&handle, -1, NAGERR_DEFAULT);
}

static void blocked_signal()
{
    sigset_t set, before;
    int number;
    Problem().solve(bowl);
    sigemptyset(&set);
    sigaddset(&set, SIGTERM);
    sigprocmask(SIG_BLOCK, &set, &before);
    kill(getpid(), SIGTERM);
    usleep(100000);
    sigwait(&set, &number);
    printf("waited %d %d\n", number == SIGTERM, sigismember(&before, SIGTERM));
}

static void limit(int megabytes)
{
    struct rlimit room = {(rlim_t)megabytes << 20, (rlim_t)megabytes << 20};
    setrlimit(RLIMIT_AS, &room);
    printf("%.3f", Problem().solve(bowl));
    printf(" %s\n", getenv("OPENBLAS_NUM_THREADS"));
}

// This program has no Fortran units. The plug-in, which comes later, has them.
static void plug_in(const char *path)
{
    Integer unit = 20;
    ((void (*)())dlsym(dlopen(path, RTLD_NOW | RTLD_LOCAL), "run"))();
    x04baf_(&unit, "text", 4);
}

int main(int, char **words)
{
    if (!strcmp(words[1], "exceptions")) exceptions();
    if (!strcmp(words[1], "jump")) jump();
    if (!strcmp(words[1], "halt")) halt();
    if (!strcmp(words[1], "signal")) blocked_signal();
    if (!strcmp(words[1], "limit")) limit(atoi(words[2]));
    if (!strcmp(words[1], "plugin")) plug_in(words[2]);
}
