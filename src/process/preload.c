/* Makes a fork server of an unmodified program that is linked against glibc. server.rs describes the protocol, and
 * preload.rs writes the jobs.
 *
 * A program's entry point calls __libc_start_main, which runs the program's own constructors and then main. This
 * library takes its place, and calls the real one in each forked process. So the loader's work and the constructors of
 * shared libraries are done once, and all else sees the arguments of its own run.
 *
 * Nothing here calls malloc, so a run finds the heap as a fresh start leaves it. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* The server's only argument, and a variable that asks it to look through the libraries. preload.rs has both too. */
#define SERVER_ARGUMENT "--knobhunt-fork-server"
#define SCAN_VARIABLE "KNOBHUNT_SCAN_LIBRARIES"
/* The exit code after a last line that says why there can be no server. */
#define UNFIT 97
/* As a shell's, for a program that it could not start. */
#define NOT_STARTED 127
#define SOCKET STDIN_FILENO

typedef int Main(int, char **, char **);
typedef int StartMain(Main *, int, char **, void *, void *, void *, void *);

/* The call that this library has taken over, without the program's arguments. */
struct Call {
    StartMain *real;
    Main *main;
    void *init, *fini, *loader_fini, *stack_end;
};

/* What the server changes for itself, and each run gets back. */
struct Inheritance {
    sigset_t mask;
    struct sigaction on_child;
    cpu_set_t cpus;
    bool has_cpus;
    /* The bounds of the program's parts, as the kernel has them. */
    struct prctl_mm_map layout;
    ElfW(auxv_t) *auxiliary;
    size_t auxiliary_size;
};

/* A job is this, and then `size` bytes of strings that each end in NUL: the folder, the file for standard input, the
 * arguments, and the changes to the environment. NAME=VALUE sets a variable, and NAME alone removes it. */
struct Header {
    uint32_t size, arguments, changes;
};

/* The loader's pointer to the number of arguments, after which the kernel has put the arguments themselves. */
extern void *__libc_stack_end;

static bool is_server;

/* Arguments that are read too early
 *
 * The constructor of a shared library gets the server's arguments. One that takes options from there, at once or
 * later, would silently miss those of each run. So the server's argument is replaced by an invalid pointer, and such a
 * program crashes instead. That must happen before any constructor, and the only code of ours that the loader runs so
 * early is the resolver of an indirect function. It may call nothing. */

static void do_nothing(void) {}

__attribute__((used)) static void (*hide_argument(void))(void) {
    long *count = __libc_stack_end;
    if (!count || *count != 2)
        return do_nothing;
    char **arguments = (char **)(count + 1);
    for (size_t at = 0; at < sizeof SERVER_ARGUMENT; at++)
        if (arguments[1][at] != SERVER_ARGUMENT[at])
            return do_nothing;
    arguments[1] = (char *)1;
    is_server = true;
    return do_nothing;
}

__attribute__((visibility("hidden"), ifunc("hide_argument"))) void argument_is_hidden(void);

/* Getting ready */

static void refuse(const char *cause, const char *name) {
    const char *pieces[] = {"\n", cause, name, "\n"};
    for (size_t index = 0; index < sizeof pieces / sizeof *pieces; index++)
        if (write(STDERR_FILENO, pieces[index], strlen(pieces[index])) < 0)
            break;
    _exit(UNFIT);
}

/* A constructor may also read the arguments from /proc, which no crash would show. So no library may name that file.
 * A compiler may split the name after 16 bytes, which leaves "/proc/self/cmdli". */
static const char file_of_arguments[] = "/cmdli";

/* "/proc/cmdline" has the arguments of the kernel. hwloc reads those, and many solvers are linked against it. */
static const char *find_name(const char *start, size_t size) {
    static const char of_kernel[] = "/proc";
    size_t before = strlen(of_kernel);
    const char *found = memmem(start, size, file_of_arguments, strlen(file_of_arguments));
    while (found && (size_t)(found - start) >= before && !memcmp(found - before, of_kernel, before))
        found = memmem(found + 1, size - (size_t)(found + 1 - start), file_of_arguments, strlen(file_of_arguments));
    return found;
}

static int refuse_reader_of_proc(struct dl_phdr_info *library, size_t size, void *unused) {
    (void)size, (void)unused;
    bool is_program = library->dlpi_name[0] == '\0';
    for (int index = 0; index < library->dlpi_phnum && !is_program; index++) {
        const ElfW(Phdr) *part = &library->dlpi_phdr[index];
        if (part->p_type != PT_LOAD || (part->p_flags & (PF_R | PF_W)) != PF_R)
            continue;
        const char *found = find_name((const char *)(library->dlpi_addr + part->p_vaddr), part->p_filesz);
        Dl_info theirs, ours;
        if (found && dladdr(found, &theirs) && dladdr(file_of_arguments, &ours) && theirs.dli_fbase != ours.dli_fbase)
            refuse("a library of the target may read the arguments from /proc before `main`: ", library->dlpi_name);
    }
    return 0;
}

/* The fields of /proc/self/stat, numbered as in proc_pid_stat(5). */
enum { STATE = 3, THREADS = 20, START_CODE = 26, END_CODE, START_STACK, START_DATA = 45, END_DATA, START_BRK, FIELDS };

static void read_stat(uint64_t fields[FIELDS]) {
    char text[2048] = {0};
    int file = open("/proc/self/stat", O_RDONLY);
    if (file < 0 || read(file, text, sizeof text - 1) <= 0)
        refuse("/proc cannot be read", "");
    close(file);
    /* The name, in parentheses, may hold anything. */
    char *rest = strrchr(text, ')');
    for (int field = STATE; field < FIELDS; field++) {
        rest = rest ? strchr(rest + 1, ' ') : NULL;
        fields[field] = 0;
        for (char *digit = rest ? rest + 1 : ""; *digit >= '0' && *digit <= '9'; digit++)
            fields[field] = fields[field] * 10 + (uint64_t)(*digit - '0');
    }
}

/* Tells the kernel where the strings are that /proc/self/cmdline and /proc/self/environ show. */
static bool show_in_proc(struct prctl_mm_map layout, char *arguments, char *variables, char *end) {
    layout.brk = (uint64_t)syscall(SYS_brk, 0);
    layout.arg_start = (uintptr_t)arguments;
    layout.arg_end = layout.env_start = (uintptr_t)variables;
    layout.env_end = (uintptr_t)end;
    return prctl(PR_SET_MM, PR_SET_MM_MAP, &layout, sizeof layout, 0) == 0;
}

/* The kernel's auxiliary vector follows the first environment. Removing a variable there leaves further nulls. */
static void find_auxiliary(char **argv, struct Inheritance *kept) {
    char **entry = argv + 3;
    while (*entry)
        entry++;
    while (!*entry)
        entry++;
    kept->auxiliary = (ElfW(auxv_t) *)entry;
    size_t count = 1;
    while (kept->auxiliary[count - 1].a_type != AT_NULL)
        count++;
    kept->auxiliary_size = count * sizeof *kept->auxiliary;
}

static void get_ready(char **argv, struct Inheritance *kept) {
    uint64_t stat[FIELDS];
    siginfo_t child;
    read_stat(stat);
    if (stat[THREADS] != 1)
        refuse("the target starts threads before `main`", "");
    if (waitid(P_ALL, 0, &child, WEXITED | WNOHANG | WNOWAIT) == 0)
        refuse("the target starts processes before `main`", "");
    if (getenv(SCAN_VARIABLE))
        dl_iterate_phdr(refuse_reader_of_proc, NULL);
    kept->layout = (struct prctl_mm_map){
        .start_code = stat[START_CODE],
        .end_code = stat[END_CODE],
        .start_data = stat[START_DATA],
        .end_data = stat[END_DATA],
        .start_brk = stat[START_BRK],
        .start_stack = stat[START_STACK],
        .exe_fd = (uint32_t)-1,
    };
    char *after_name = argv[0] + strlen(argv[0]) + 1;
    if (!show_in_proc(kept->layout, argv[0], after_name + sizeof SERVER_ARGUMENT, after_name + sizeof SERVER_ARGUMENT))
        refuse("this kernel does not let a forked process show its own arguments in /proc", "");
    find_auxiliary(argv, kept);
    kept->has_cpus = sched_getaffinity(0, sizeof kept->cpus, &kept->cpus) == 0;
    /* No handler of a library may run in the server, or take a run's status away. */
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &kept->mask);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &kept->on_child);
}

/* A run */

static char *next_string(char *string) {
    return string + strlen(string) + 1;
}

static bool is_changed(const char *variable, char *change, uint32_t changes) {
    size_t length = strcspn(variable, "=");
    for (; changes > 0; changes--, change = next_string(change))
        if (strncmp(change, variable, length) == 0 && (change[length] == '=' || change[length] == '\0'))
            return true;
    return false;
}

/* Makes the process like one that the keeper has started. Its standard input takes the place of the socket. */
static void become_run(const struct Inheritance *kept, const char *folder, const char *input) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (kept->has_cpus)
        sched_setaffinity(0, sizeof kept->cpus, &kept->cpus);
    close(SOCKET);
    if (open(input, O_RDONLY) != STDIN_FILENO || chdir(folder) != 0)
        _exit(NOT_STARTED);
    sigaction(SIGCHLD, &kept->on_child, NULL);
    sigprocmask(SIG_SETMASK, &kept->mask, NULL);
}

/* Lays out the arguments, the environment and the auxiliary vector on the stack as the kernel does, since some
 * runtimes walk from each to the next. Then it starts the program. */
static void start_program(const struct Call *call, const struct Inheritance *kept, struct Header header, char *string) {
    size_t text_size = header.size, entries = header.arguments + header.changes + 2;
    for (char **variable = environ; *variable; variable++, entries++)
        text_size += strlen(*variable) + 1;
    char text[text_size], *vector[entries + kept->auxiliary_size / sizeof(char *)];
    char *end = text, **entry = vector;

    for (uint32_t index = 0; index < header.arguments; index++, string = next_string(string)) {
        *entry++ = end;
        end = stpcpy(end, string) + 1;
    }
    *entry++ = NULL;
    char *first_variable = end, **variables = entry;
    for (char **variable = environ; *variable; variable++) {
        if (is_changed(*variable, string, header.changes))
            continue;
        *entry++ = end;
        end = stpcpy(end, *variable) + 1;
    }
    for (uint32_t index = 0; index < header.changes; index++, string = next_string(string)) {
        if (!strchr(string, '='))
            continue;
        *entry++ = end;
        end = stpcpy(end, string) + 1;
    }
    *entry++ = NULL;
    memcpy(entry, kept->auxiliary, kept->auxiliary_size);

    if (!show_in_proc(kept->layout, text, first_variable, end))
        _exit(NOT_STARTED);
    environ = variables;
    errno = 0;
    _exit(call->real(call->main, (int)header.arguments, vector, call->init, call->fini, call->loader_fini,
                     call->stack_end));
}

/* Serving */

/* Both end the server once the keeper is gone. */
static void receive(void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t count = read(SOCKET, (char *)bytes + done, size - done);
        if (count <= 0)
            _exit(0);
        done += (size_t)count;
    }
}

static void send_number(int32_t number) {
    if (write(SOCKET, &number, sizeof number) != sizeof number)
        _exit(0);
}

static void serve_job(const struct Call *call, const struct Inheritance *kept) {
    struct Header header;
    receive(&header, sizeof header);
    char job[header.size];
    receive(job, header.size);
    pid_t run = fork();
    if (run < 0)
        _exit(NOT_STARTED);
    if (run == 0) {
        char *input = next_string(job);
        become_run(kept, job, input);
        start_program(call, kept, header, next_string(input));
    }
    /* The group must be there when the keeper hears of it, whichever of the two processes runs first. */
    setpgid(run, run);
    send_number(run);
    int status;
    if (waitpid(run, &status, 0) != run)
        _exit(NOT_STARTED);
    send_number(status);
}

__attribute__((visibility("default"))) int __libc_start_main(Main *main, int argc, char **argv, void *init, void *fini,
                                                             void *loader_fini, void *stack_end) {
    struct Call call = {(StartMain *)dlsym(RTLD_NEXT, "__libc_start_main"), main, init, fini, loader_fini, stack_end};
    argument_is_hidden();
    if (!is_server)
        return call.real(main, argc, argv, init, fini, loader_fini, stack_end);
    struct Inheritance kept;
    get_ready(argv, &kept);
    send_number(0);
    for (;;)
        serve_job(&call, &kept);
}
