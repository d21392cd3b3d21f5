/* Uses every public name of the second release's C export of bench.toml.
 * Its argument says what to do after elbench_init. It exits with the number of the line that failed. */
#include <lamps.h>
#include <string.h>

#include "board.h"

#define REQUIRE(condition) do { if (!(condition)) { return __LINE__; } } while (0)

typedef struct {
    int bus_is_broken;
} wiring;

static int write_register(void *context, uint8_t address, uint8_t reg, uint8_t value)
{
    return ((wiring *)context)->bus_is_broken || board('w', address, reg, value) != 0;
}

static int read_register(void *context, uint8_t address, uint8_t reg, uint8_t *value)
{
    int found = ((wiring *)context)->bus_is_broken ? -1 : board('r', address, reg, 0);
    *value = (uint8_t)found;
    return found < 0;
}

/* The board's own numbers stand for D4, D5, D6, C0 and C1. */
static void drive_pin(void *context, int pin, int level)
{
    static const int numbers[ELBENCH_NUMBER_OF_PINS] = {
        [ELBENCH_PIN_BACKLIGHT_EN] = 0, [ELBENCH_PIN_KEYPAD_RB] = 1, [ELBENCH_PIN_TELLTALES_RST] = 2,
        [ELBENCH_PIN_LOGO_SCK] = 3,     [ELBENCH_PIN_LOGO_SDI] = 4,
    };
    (void)context;
    board('p', numbers[pin], level, 0);
}

static void delay_us(void *context, uint32_t microseconds)
{
    (void)context;
    board('d', (long)microseconds, 0, 0);
}

static wiring wires;
static const elbench_io by_position = {write_register, read_register, drive_pin, delay_us, &wires};
static const elbench_io io = {
    .write = write_register, .read = read_register, .pin = drive_pin, .delay_us = delay_us, .context = &wires,
};

static int set_levels(void)
{
    REQUIRE(ELBENCH_NUMBER_OF_CURVES == 4);
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_DAY, 0) == 0);
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_DAY, 4) == 0);
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_EVEN, 3) == 0);
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_LOGO, 2) == 0);
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_BUTTONS, 3) == 0);
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_DAY, 8) == 1);
    return 0;
}

/* Gives what elbench_play_step gave last. `elapsed_ms` is how long it played, 1000 ms at most. */
static int play(int sequence, uint32_t *elapsed_ms)
{
    const uint32_t start_ms = 5000;
    elbench_player player;
    int state;
    elbench_play(&player, sequence, start_ms);
    *elapsed_ms = 0;
    while ((state = elbench_play_step(&io, &player, start_ms + *elapsed_ms)) == 1 && *elapsed_ms < 1000) {
        delay_us(NULL, 1000);
        ++*elapsed_ms;
    }
    return state;
}

static int play_to_the_end(int sequence, uint32_t length_ms)
{
    uint32_t elapsed_ms;
    REQUIRE(ELBENCH_NUMBER_OF_SEQUENCES == 4);
    REQUIRE(play(sequence, &elapsed_ms) == 0);
    REQUIRE(elapsed_ms >= length_ms && elapsed_ms <= length_ms + 5);
    return 0;
}

static int play_for_ever(void)
{
    uint32_t elapsed_ms;
    REQUIRE(play(ELBENCH_SEQUENCE_IDLE, &elapsed_ms) == 1);
    return elbench_off(&io);
}

static int meet_a_broken_bus(void)
{
    uint32_t elapsed_ms;
    wires.bus_is_broken = 1;
    REQUIRE(elbench_set_level(&io, ELBENCH_CURVE_DAY, 1) == 2);
    REQUIRE(play(ELBENCH_SEQUENCE_BLINK, &elapsed_ms) == -1);
    REQUIRE(elbench_init(&io) > 0);
    REQUIRE(elbench_off(&io) > 0);
    wires.bus_is_broken = 0;
    return elbench_off(&io);
}

int main(int count, char **arguments)
{
    const char *task = count > 1 ? arguments[1] : "";
    REQUIRE(elbench_init(&by_position) == 0);
    if (!strcmp(task, "init")) return 0;
    if (!strcmp(task, "off")) return elbench_off(&io);
    if (!strcmp(task, "levels")) return set_levels();
    if (!strcmp(task, "welcome")) return play_to_the_end(ELBENCH_SEQUENCE_WELCOME, 150);
    if (!strcmp(task, "blink")) return play_to_the_end(ELBENCH_SEQUENCE_BLINK, 360);
    if (!strcmp(task, "dim")) return play_to_the_end(ELBENCH_SEQUENCE_DIM, 80);
    if (!strcmp(task, "idle")) return play_for_ever();
    if (!strcmp(task, "broken")) return meet_a_broken_bus();
    return __LINE__;
}
