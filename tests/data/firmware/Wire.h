#pragma once
#include "Arduino.h"

static struct {
    uint8_t address, bytes[2];
    int count, found;
    bool held;
    void begin() {}
    void beginTransmission(uint8_t to) { address = to, count = 0; }
    size_t write(uint8_t byte) { return bytes[count++] = byte, 1; }
    uint8_t endTransmission(bool stop = true)
    {
        held = !stop;
        return count == 2 && board('w', address, bytes[0], bytes[1]) ? 2 : 0;
    }
    uint8_t requestFrom(uint8_t from, uint8_t)
    {
        return held && (found = board('r', from, bytes[0], 0)) >= 0;
    }
    int read() { return found; }
} Wire;
