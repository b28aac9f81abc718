// Preloaded into a daemon, it keeps in $SHADOW what a crash of the host would be sure to leave:
//   file-INODE  a file's content at its last sync
//   dir-INODE   a folder's entries at its last sync, as lines of "INODE NAME"
//   pin-INODE   a link to the file itself, so that its number is never used again
//   syncs       a byte for each sync
// While $SHADOW/fail exists, every sync fails. With $KILL_AT_SYNC, the process dies at that sync.
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void pin(int shadow, int folder, const char *path, ino_t inode) {
  char name[64];
  sprintf(name, "pin-%lu", inode);
  linkat(folder, path, shadow, name, AT_SYMLINK_FOLLOW);
}

static int record(int shadow, int fd) {
  char path[64], name[64], buffer[1 << 16];
  struct stat file;
  if (faccessat(shadow, "fail", F_OK, 0) == 0) return errno = EIO, -1;
  int tally = openat(shadow, "syncs", O_WRONLY | O_CREAT | O_APPEND, 0600);
  if (write(tally, ".", 1) != 1 || close(tally)) abort();
  fstat(fd, &file);
  sprintf(path, "/proc/self/fd/%d", fd);
  int out = openat(shadow, "draft", O_WRONLY | O_CREAT | O_TRUNC, 0600);
  if (S_ISDIR(file.st_mode)) {
    DIR *folder = opendir(path);
    for (struct dirent *entry; (entry = readdir(folder));) {
      if (entry->d_type != DT_REG) continue;
      pin(shadow, dirfd(folder), entry->d_name, entry->d_ino);
      dprintf(out, "%lu %s\n", entry->d_ino, entry->d_name);
    }
    closedir(folder);
  } else {
    int in = open(path, O_RDONLY);
    pin(shadow, AT_FDCWD, path, file.st_ino);
    for (ssize_t count; (count = read(in, buffer, sizeof buffer)) > 0;)
      if (write(out, buffer, count) != count) abort();
    close(in);
  }
  close(out);
  sprintf(name, "%s-%lu", S_ISDIR(file.st_mode) ? "dir" : "file", file.st_ino);
  return renameat(shadow, "draft", shadow, name);
}

int fsync(int fd) {
  static int syncs;
  pthread_mutex_lock(&lock);
  if (getenv("KILL_AT_SYNC") && ++syncs == atoi(getenv("KILL_AT_SYNC"))) raise(SIGKILL);
  int shadow = open(getenv("SHADOW"), O_PATH), result = record(shadow, fd), cause = errno;
  close(shadow);
  pthread_mutex_unlock(&lock);
  return errno = cause, result;
}

int fdatasync(int fd) { return fsync(fd); }
