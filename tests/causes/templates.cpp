// The same two faults as in crashes.c, in templates. With THROW they are one exception from two places.
#include <cstring>
#include <stdexcept>

#ifdef THROW
#define FAULT throw std::runtime_error("no room")
#else
#define FAULT cells[N] = 1
#endif

template <int N> void first(int *cells) { FAULT; }
template <int N> void second(int *cells) { FAULT; }

int main(int count, char **words) {
  auto has = [&](const char *option) {
    for (int at = 1; at < count; at++)
      if (!strcmp(words[at], option)) return true;
    return false;
  };
  int *cells = new int[2];
  if (has("--p1=1") || has("--p2=1")) first<2>(cells);
  if (has("--p3=1")) second<2>(cells);
  delete[] cells;
}
