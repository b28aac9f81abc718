// The limit for any back end: one thread copies random pieces of a mapped file to or from 32 buffers.
//   copybench FILE read|write BYTES SECONDS
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { SPAN = 256 << 20 };

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec + t.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
  if (argc != 5) return fputs("usage: copybench FILE read|write BYTES SECONDS\n", stderr), 2;
  int write = !strcmp(argv[2], "write"), bytes = atoi(argv[3]);
  // As many buffers as vubench has requests in flight, and laid out as it lays them out.
  int buffers = bytes > 4096 ? 4 : 32;
  char *file = mmap(0, SPAN, PROT_READ | PROT_WRITE, MAP_SHARED, open(argv[1], O_RDWR), 0);
  char *memory = mmap(0, 32 << 20, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (file == MAP_FAILED || memory == MAP_FAILED) return perror(argv[1]), 1;
  uint64_t seed = 88172645463325252ull, count = 0;
  double start = now() + 1, t;  // after a warm-up
  do {
    for (int i = 0; i < 32; i++) {
      seed ^= seed << 13, seed ^= seed >> 7, seed ^= seed << 17;
      char *piece = file + seed % (SPAN / bytes) * bytes, *buffer = memory + ((i % buffers) << 20);
      memcpy(write ? piece : buffer, write ? buffer : piece, bytes);
    }
    if ((t = now()) > start) count += 32;
  } while (t < start + atof(argv[4]));
  printf("%.0f iops\n", count / (t - start));
}
