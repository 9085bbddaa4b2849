#include "boards/linux/port.h"

#include "boards/linux/system.h"

#include <asm/termbits.h> /* unlike termios.h, takes any speed */
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

enum { RETRY_US = 250000, DATAGRAM_SIZE = 1200 };

/* Raw bytes, 8N1, no flow control. A speed of 0 leaves the speed as it is. */
static bool configure(int descriptor, uint32_t baud) {
    struct termios2 settings;
    if (ioctl(descriptor, TCGETS2, &settings) != 0) {
        return false;
    }
    settings.c_iflag = settings.c_oflag = settings.c_lflag = 0;
    settings.c_cflag = CS8 | CREAD | CLOCAL | (baud ? BOTHER : settings.c_cflag & CBAUD);
    if (baud) {
        settings.c_ispeed = settings.c_ospeed = baud;
    }
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
    return ioctl(descriptor, TCSETS2, &settings) == 0;
}

/* Returns NULL, or why not. The lock is the one that pyserial takes. */
static const char *open_serial(port *line) {
    const int descriptor = open(line->name, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        return strerror(errno);
    }
    const char *reason = NULL;
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        reason = "it is already in use";
    } else if (!configure(descriptor, line->baud)) {
        reason = errno == ENOTTY ? "it is not a serial port" : strerror(errno);
    }
    if (reason) {
        close(descriptor);
        return reason;
    }
    ioctl(descriptor, TCFLSH, TCIFLUSH); /* bytes of unknown age would get today's time */
    line->descriptor = descriptor;
    return NULL;
}

/* A connected socket hears its peer alone, so nothing listens to the rest of the network. */
static const char *open_udp(port *line, const char *address) {
    const char *colon = strrchr(address, ':');
    int number;
    if (!colon || !parse_number(colon + 1, 1, UINT16_MAX, &number)) {
        return "write udp:HOST:PORT, with a port from 1 to 65535";
    }
    const int bracket = address[0] == '[' && colon[-1] == ']'; /* around an IPv6 address */
    char host[NI_MAXHOST];
    snprintf(host, sizeof host, "%.*s", (int)(colon - address) - 2 * bracket, address + bracket);
    const struct addrinfo hints = {.ai_family = bracket ? AF_INET6 : AF_INET,
                                   .ai_socktype = SOCK_DGRAM};
    struct addrinfo *peer;
    const int error = getaddrinfo(host[0] ? host : "127.0.0.1", colon + 1, &hints, &peer);
    if (error) {
        return gai_strerror(error);
    }
    line->descriptor = socket(peer->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const bool connected =
        line->descriptor >= 0 && connect(line->descriptor, peer->ai_addr, peer->ai_addrlen) == 0;
    const char *reason = connected ? NULL : strerror(errno);
    freeaddrinfo(peer);
    return reason;
}

static const char *open_inherited(port *line, const char *number) {
    if (!parse_number(number, 0, INT32_MAX, &line->descriptor)) {
        return "write fd:N";
    }
    return fcntl(line->descriptor, F_SETFL, O_NONBLOCK) == 0 ? NULL : strerror(errno);
}

port port_open(const char *name, uint32_t baud) {
    port line = {.name = name, .kind = PORT_INHERITED, .descriptor = -1, .baud = baud};
    if (!name) {
        return line;
    }
    const char *reason;
    if (strncmp(name, "udp:", 4) == 0) {
        line.kind = PORT_UDP;
        reason = open_udp(&line, name + 4);
    } else if (strncmp(name, "fd:", 3) == 0) {
        reason = open_inherited(&line, name + 3);
    } else {
        line.kind = PORT_SERIAL;
        reason = open_serial(&line);
    }
    if (reason) {
        refuse("cannot open %s: %s", name, reason);
    }
    return line;
}

static void lose(port *line) {
    say("%s has gone; waiting for it to return", line->name);
    ioctl(line->descriptor, TCFLSH, TCOFLUSH); /* or close() would wait for it to drain */
    close(line->descriptor);
    line->descriptor = -1;
    line->retry_us = now_us() + RETRY_US;
}

void port_maintain(port *line, uint32_t baud) {
    if (line->kind != PORT_SERIAL) {
        return;
    }
    if (baud != line->baud) {
        line->baud = baud;
        if (line->descriptor >= 0 && !configure(line->descriptor, baud)) {
            lose(line);
        }
    }
    if (line->descriptor < 0 && now_us() >= line->retry_us) {
        line->retry_us = now_us() + RETRY_US;
        if (!open_serial(line)) {
            say("%s is back", line->name);
        }
    }
}

static bool is_passing(int error) {
    return error == EAGAIN || error == EINTR;
}

/* On UDP an error only means that nobody is listening yet. */
size_t port_read(port *line, uint8_t *bytes, size_t capacity, bool hung_up) {
    const ssize_t count = read(line->descriptor, bytes, capacity);
    if (count > 0) {
        return (size_t)count;
    }
    if (line->kind != PORT_UDP && (hung_up || count == 0 || !is_passing(errno))) {
        lose(line);
    }
    return 0;
}

/* As many whole frames as fit in a datagram, so that losing one datagram spoils no other. */
static size_t datagram_size(const uint8_t *frames, size_t count) {
    enum { OVERHEAD = 12, SIGNED = 1, SIGNATURE = 13 };
    size_t size = 0;
    while (size + OVERHEAD <= count) {
        const uint8_t length = frames[size + 1], flags = frames[size + 2];
        const size_t next = size + OVERHEAD + length + (flags & SIGNED ? SIGNATURE : 0);
        if (next > DATAGRAM_SIZE || next > count) {
            break;
        }
        size = next;
    }
    return size ? size : count;
}

size_t port_write(port *line, const uint8_t *bytes, size_t count) {
    if (line->descriptor < 0) {
        return count;
    }
    const size_t size = line->kind == PORT_UDP ? datagram_size(bytes, count) : count;
    const ssize_t written = write(line->descriptor, bytes, size);
    if (written >= 0) {
        return (size_t)written;
    }
    if (is_passing(errno)) {
        return 0;
    }
    if (line->kind != PORT_UDP) {
        lose(line);
    }
    return size;
}
