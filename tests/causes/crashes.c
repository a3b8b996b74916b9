/* Two faults that end in the same signal. Both --p1=1 and --p2=1 lead to the first, and --p3=1 to the second.
 * FAULT says what each does, and HANDLER and THREAD add what real solvers have. */
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

#ifndef FAULT
#define FAULT *nowhere = 1
#endif

#ifndef INLINE
#define INLINE
#endif

static int *volatile nowhere;
static void (*volatile no_function)(void);
static int is_on[4];

static void give_up(void) { abort(); }
INLINE static void first(void) { FAULT; }
INLINE static void second(void) { FAULT; }

static void *solve(void *unused) {
#ifdef SHARED
  /* Here both faults need --p1=1, and each one further option. */
  if (is_on[1] && is_on[2]) first();
  if (is_on[1] && is_on[3]) second();
#else
  if (is_on[1] || is_on[2]) first();
  if (is_on[3]) second();
#endif
  return unused;
}

static void die_again(int number) {
  signal(number, SIG_DFL);
  raise(number);
}

int main(int count, char **words) {
  for (int at = 1; at < count; at++)
    if (!strncmp(words[at], "--p", 3) && !strcmp(words[at] + 4, "=1")) is_on[(words[at][3] - '0') % 4] = 1;
#ifdef HANDLER
  signal(SIGSEGV, die_again);
#endif
#ifdef THREAD
  pthread_t thread;
  pthread_create(&thread, 0, solve, 0);
  pthread_join(thread, 0);
#else
  solve(0);
#endif
  return 0;
}
