// Makes a host fail in ways that no common tool can. It needs root.
//   host-fault limit LOOP BYTES   a loop device fails beyond BYTES, or with 0 works again
//   host-fault evict PID FILE     FILE leaves the page cache, even where PID has it mapped
#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <linux/loop.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

static void limit(const char *device, long bytes) {
  struct loop_info64 info;
  int loop = open(device, O_RDWR);
  if (loop < 0 || ioctl(loop, LOOP_GET_STATUS64, &info)) err(1, "%s", device);
  info.lo_sizelimit = bytes;
  if (ioctl(loop, LOOP_SET_STATUS64, &info)) err(1, "%s", device);
}

static void evict(int pid, const char *path) {
  char line[4096], mode[5];
  int name, file = open(path, O_RDONLY), process = syscall(SYS_pidfd_open, pid, 0);
  if (file < 0 || process < 0) err(1, "%s", path);
  sprintf(line, "/proc/%d/maps", pid);
  for (FILE *maps = fopen(line, "r"); fgets(line, sizeof line, maps);) {
    unsigned long start, end;
    line[strcspn(line, "\n")] = 0;
    sscanf(line, "%lx-%lx %4s %*s %*s %*s %n", &start, &end, mode, &name);
    struct iovec range = {(void *)start, end - start};
    if (mode[3] == 's' && !strcmp(line + name, path) &&
        syscall(SYS_process_madvise, process, &range, 1, MADV_PAGEOUT, 0) < 0)
      err(1, "process_madvise");
  }
  posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED);
}

int main(int argc, char **argv) {
  if (argc != 4) errx(2, "usage: host-fault limit LOOP BYTES | evict PID FILE");
  if (!strcmp(argv[1], "limit")) limit(argv[2], atol(argv[3]));
  else evict(atoi(argv[2]), argv[3]);
}
