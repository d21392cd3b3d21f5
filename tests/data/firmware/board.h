/* Talks to the test's chip models over the socket that BOARD_FD names: a line out, a number back. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static inline int board(char what, long first, long second, long third)
{
    char line[64] = {0};
    int fd = atoi(getenv("BOARD_FD"));
    int length = snprintf(line, sizeof line, "%c %ld %ld %ld\n", what, first, second, third);
    if (write(fd, line, (size_t)length) != length || read(fd, line, sizeof line - 1) <= 0) {
        abort();
    }
    return atoi(line);
}
