// A library for LD_PRELOAD that makes the disk fail under a real program.
//
//   FAIL_SYNC_WHILE=FILE   every sync fails while FILE exists
//   CUT_AT=N               the power is cut at the Nth call that syncs, renames or links, and with 0 at once
//   CUT_FOLDER, CUT_DEVICE the ext4 image to shut down, and its loop device
//   CUT_MODE               1 lets the journal through but no data; 2 lets nothing through
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define EXT4_IOC_SHUTDOWN 0x8004587D
#define LOOP_MAJOR 7

static int calls;

static void cut_if_due(int call) {
  if (!getenv("CUT_AT") || atoi(getenv("CUT_AT")) != call) return;
  int folder = open(getenv("CUT_FOLDER"), O_RDONLY | O_DIRECTORY);
  unsigned mode = atoi(getenv("CUT_MODE"));
  struct stat found, device;
  // On any other file system, this call would stop that one.
  if (fstat(folder, &found) || stat(getenv("CUT_DEVICE"), &device) || major(device.st_rdev) != LOOP_MAJOR ||
      found.st_dev != device.st_rdev || ioctl(folder, EXT4_IOC_SHUTDOWN, &mode))
    _exit(99);
  kill(getpid(), SIGKILL);
}

__attribute__((constructor)) static void start(void) { cut_if_due(0); }

static int step(int is_sync) {
  cut_if_due(__sync_add_and_fetch(&calls, 1));
  if (!is_sync || !getenv("FAIL_SYNC_WHILE") || access(getenv("FAIL_SYNC_WHILE"), F_OK)) return 0;
  errno = EIO;
  return -1;
}

#define REAL(name) ((int (*)())dlsym(RTLD_NEXT, #name))

int fsync(int file) { return step(1) ?: REAL(fsync)(file); }
int fdatasync(int file) { return step(1) ?: REAL(fdatasync)(file); }
int rename(const char *from, const char *to) { return step(0) ?: REAL(rename)(from, to); }
int link(const char *from, const char *to) { return step(0) ?: REAL(link)(from, to); }
