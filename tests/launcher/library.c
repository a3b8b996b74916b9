/* A shared library for solver.c. The macros choose what it does before main. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int first_pid, count;
static char **words, text[4096];
static size_t size;

static void *wait_for_ever(void *unused) {
    pause();
    return unused;
}

__attribute__((constructor)) static void begin(int argc, char **argv) {
    first_pid = getpid();
#if defined THREAD
    pthread_t thread;
    pthread_create(&thread, NULL, wait_for_ever, NULL);
#elif defined SLOW
    usleep(10000);
#elif defined KEEPS_ARGUMENTS
    count = argc, words = argv;
#elif defined READS_ARGUMENTS
    for (int index = 1; index < argc; index++)
        size = stpcpy(text + size, argv[index]) + 1 - text;
#elif defined READS_KERNELS_ARGUMENTS
    access("/proc/cmdline", R_OK);
#elif defined READS_PROC
    size = fread(text, 1, sizeof text, fopen("/proc/self/cmdline", "r"));
#endif
}

int started_as(void) { return first_pid; }

int library_saw(const char *option) {
    for (int index = 1; index < count; index++)
        if (!strcmp(words[index], option))
            return 1;
    for (char *word = text; word < text + size; word += strlen(word) + 1)
        if (!strcmp(word, option))
            return 1;
    return 0;
}
