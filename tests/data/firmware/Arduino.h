// The part of the Arduino core that a sketch uses, with its real signatures, and its main().
#pragma once
#include <stdint.h>

#include "board.h"

enum { LOW, HIGH, OUTPUT = 1 };
static uint8_t levels[64], modes[64];
static int complaints;

inline void digitalWrite(uint8_t pin, uint8_t level)
{
    levels[pin] = level;
    if (modes[pin] == OUTPUT) {
        board('p', pin - 4, level, 0);
    }
}

inline void pinMode(uint8_t pin, uint8_t mode)
{
    modes[pin] = mode;
    digitalWrite(pin, levels[pin]);
}

inline void delay(unsigned long milliseconds) { board('d', (long)milliseconds * 1000, 0, 0); }
inline void delayMicroseconds(unsigned int microseconds) { board('d', microseconds, 0, 0); }

static struct {
    void begin(unsigned long) {}
    void print(const char *) {}
    void println(int) { complaints++; }
} Serial;

void setup();
void loop();

int main()
{
    setup();
    loop();
    return complaints;
}
