/* Preloaded under the real i2c-tools: /dev/i2c-7 becomes the test's board, and no other bus exists. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <string.h>
#include <sys/syscall.h>

#include "board.h"

static int bus = -1;
static long address;

int open(const char *path, int flags, ...)
{
    if (strcmp(path, "/dev/i2c-7") == 0) {
        return bus = (int)syscall(SYS_openat, AT_FDCWD, "/dev/null", O_RDWR);
    }
    if (strncmp(path, "/dev/i2c", 8) == 0) {
        return errno = ENOENT, -1;
    }
    return (int)syscall(SYS_openat, AT_FDCWD, path, flags, 0644);
}

int ioctl(int fd, unsigned long request, ...)
{
    va_list rest;
    va_start(rest, request);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (fd != bus) {
        return (int)syscall(SYS_ioctl, fd, request, argument);
    }
    if (request == I2C_FUNCS) {
        *(unsigned long *)argument = I2C_FUNC_SMBUS_BYTE_DATA;
    } else if (request == I2C_SLAVE) {
        address = (long)argument & 0x7F;
    } else if (request == I2C_SMBUS) {
        struct i2c_smbus_ioctl_data *call = argument;
        int found = board(call->read_write ? 'r' : 'w', address, call->command, call->data->byte);
        if (found < 0) {
            return errno = ENXIO, -1;
        }
        call->data->byte = (__u8)found;
    }
    return 0;
}
