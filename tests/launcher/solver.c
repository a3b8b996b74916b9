/* A solver that fails an assertion under --a=1 --b=1. The macros choose where it gets its arguments from, and what it
 * does wrong only when it is forked. It prints nothing, so that no comparison of output can show lost options. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int started_as(void);
int library_saw(const char *option);

static int count;
static char **words;

#ifdef OWN_CONSTRUCTOR
/* As Rust's standard library does. */
__attribute__((constructor)) static void keep(int argc, char **argv) { count = argc, words = argv; }
#endif

static int has(const char *option) {
#if defined FROM_LIBRARY
    return library_saw(option);
#elif defined FROM_PROC
    char text[4096];
    FILE *file = fopen("/proc/self/cmdline", "r");
    size_t size = fread(text, 1, sizeof text, file);
    fclose(file);
    for (char *word = text; word < text + size; word += strlen(word) + 1)
        if (!strcmp(word, option))
            return 1;
#endif
    for (int index = 1; index < count; index++)
        if (!strcmp(words[index], option))
            return 1;
    return 0;
}

int main(int argc, char **argv) {
#if !defined OWN_CONSTRUCTOR && !defined FROM_PROC
    count = argc, words = argv;
#endif
#ifdef WHEN_FORKED
    if (started_as() != getpid() && WHEN_FORKED)
        THEN;
#endif
    assert(!(has("--a=1") && has("--b=1")));
    return 0;
}
