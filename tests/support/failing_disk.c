/* Preloaded into a process, this makes the system calls on one folder fail, as a full or stale file system would. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char folder[4096];  /* the absolute path below which calls are counted */
long writes;        /* so far */
long first_failure; /* the number of the first write that fails; 0 for none */
long last_failure;
long stale_reads;   /* so many reads are still to fail */

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_inside(const char *path) { return folder[0] && !strncmp(path, folder, strlen(folder)); }

static int is_open_inside(int descriptor) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return folder[0] && readlink(link, path, sizeof path - 1) > 0 && is_inside(path);
}

static int write_fails(int inside) {
    if (!inside || ++writes < first_failure || writes > last_failure) return 0;
    errno = ENOSPC;
    return 1;
}

static int read_fails(int descriptor) {
    if (stale_reads <= 0 || !is_open_inside(descriptor)) return 0;
    stale_reads--;
    errno = ESTALE;
    return 1;
}

ssize_t write(int file, const void *data, size_t size) {
    return write_fails(is_open_inside(file)) ? -1 : REAL(write)(file, data, size);
}

ssize_t pwrite64(int file, const void *data, size_t size, off64_t at) {
    return write_fails(is_open_inside(file)) ? -1 : REAL(pwrite64)(file, data, size, at);
}

/* No test cuts the power, so a sync that succeeds need not wait for the disk. */
int fsync(int file) { return write_fails(is_open_inside(file)) ? -1 : 0; }

int fdatasync(int file) { return fsync(file); }

int rename(const char *old, const char *new) { return write_fails(is_inside(new)) ? -1 : REAL(rename)(old, new); }

int unlink(const char *path) { return write_fails(is_inside(path)) ? -1 : REAL(unlink)(path); }

int mkdir(const char *path, mode_t mode) {
    return write_fails(is_inside(path) && access(path, F_OK)) ? -1 : REAL(mkdir)(path, mode);
}

int open64(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = va_arg(rest, mode_t);
    va_end(rest);
    return write_fails(flags & O_CREAT && is_inside(path) && access(path, F_OK)) ? -1 : REAL(open64)(path, flags, mode);
}

ssize_t read(int file, void *data, size_t size) { return read_fails(file) ? -1 : REAL(read)(file, data, size); }

ssize_t pread(int file, void *data, size_t size, off_t at) {
    return read_fails(file) ? -1 : REAL(pread)(file, data, size, at);
}

ssize_t pread64(int file, void *data, size_t size, off64_t at) { return pread(file, data, size, at); }
