/* Made by elbench. C99. Fill in an elbench_io, then call elbench_init and elbench_off.
 *
 * | Instrument cluster, night
 * | Saved by the second release
 *
 * NOT carried by this file:
 * - The trips: only elbench itself watches them.
 */
#ifndef ELBENCH_SETTINGS_H
#define ELBENCH_SETTINGS_H

#include <stdint.h>

/* On an AVR the tables stay in flash, and take no RAM. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define ELBENCH_FLASH PROGMEM
#define ELBENCH_COPY memcpy_P
#else
#include <string.h>
#define ELBENCH_FLASH
#define ELBENCH_COPY memcpy
#endif

enum { ELBENCH_END, ELBENCH_WRITE, ELBENCH_VERIFY, ELBENCH_PIN, ELBENCH_WAIT_US, ELBENCH_HOLDS, ELBENCH_AT_MS, ELBENCH_CYCLE_MS };

enum {
    ELBENCH_PIN_KEYPAD_RB, /* RB of keypad */
    ELBENCH_PIN_LOGO_SCK, /* SCK of logo */
    ELBENCH_PIN_LOGO_SDI, /* SDI of logo */
    ELBENCH_PIN_TELLTALES_RST, /* RST of telltales */
    ELBENCH_PIN_BACKLIGHT_EN, /* EN of backlight */
    ELBENCH_NUMBER_OF_PINS
};

/* Addresses have 7 bits. write and read give 0 on success, and read needs a repeated START.
 * pin drives one of the ELBENCH_PIN_ pins; it is never called if there are none. */
typedef struct {
    int (*write)(void *context, uint8_t address, uint8_t reg, uint8_t value);
    int (*read)(void *context, uint8_t address, uint8_t reg, uint8_t *value);
    void (*pin)(void *context, int pin, int level);
    void (*delay_us)(void *context, uint32_t microseconds);
    void *context;
} elbench_io;

typedef struct {
    uint8_t kind;
    uint8_t target; /* an address or a pin */
    uint8_t reg;
    uint8_t mask;
    uint32_t value; /* a byte, a level or microseconds */
} elbench_step;

enum { ELBENCH_BY_VALUE, ELBENCH_MIDDLE, ELBENCH_SWITCH };

typedef struct {
    uint8_t reg;
    uint8_t mask; /* the bits that a level sets */
    uint8_t keep; /* other settings' bits */
    uint8_t order;
} elbench_column;

typedef struct {
    const elbench_column *columns;
    const uint8_t *bytes;
    uint16_t levels;
    uint8_t count;   /* of bytes a level */
    uint8_t address; /* 0 for a chip that is sent a frame */
    uint8_t update;  /* the register of its update command, or 0 */
} elbench_curve;

/* What each chip that cannot be read was last sent. Call elbench_ functions from one source file only. */
static uint16_t elbench_frames[1];

typedef struct {
    const elbench_step *next;  /* 0 while it is not playing */
    const elbench_step *cycle; /* the first step of this cycle */
    uint32_t began_ms;
    uint32_t cycles_left;      /* 0 for ever */
} elbench_player;

/* elbench device {"name": "keypad", "chip": "MAX14521E", "address": 120, "board": {}} */
/* elbench device {"name": "telltales", "chip": "MAX7314", "address": 32, "board": {}} */
/* elbench device {"name": "buttons", "chip": "MAX8831", "address": 77, "board": {}} */
/* elbench device {"name": "backlight", "chip": "MAX25014", "address": 105, "board": {"r_iref": "49.9 k\u03a9", "r6": "301 k\u03a9", "r7": "10 k\u03a9"}} */
static const elbench_step elbench_init_steps[] ELBENCH_FLASH = {
    /* keypad: MAX14521E at 0x78 */
    {ELBENCH_PIN, ELBENCH_PIN_KEYPAD_RB, 0, 0, 1}, /* RB high */
    {ELBENCH_WRITE, 0x78, 0x04, 0x00, 0x8F}, /* Boost Frequency: spread = 1/32, fsw = 1600 kHz */
    {ELBENCH_WRITE, 0x78, 0x02, 0x00, 0x90}, /* EL Frequency: fel = 250.8 Hz */
    {ELBENCH_WRITE, 0x78, 0x03, 0x00, 0x41}, /* Slope/Shape: damping = on, shape = sine, slope = fast */
    {ELBENCH_WRITE, 0x78, 0x06, 0x00, 0x99}, /* EL1: el1_ramp = 500 ms, el1_peak = 121 V */
    {ELBENCH_WRITE, 0x78, 0x07, 0x00, 0x0C}, /* EL2: el2_ramp = 0 ms, el2_peak = 58.06 V */
    {ELBENCH_WRITE, 0x78, 0x08, 0x00, 0x00}, /* EL3: el3_ramp = 0 ms, el3_peak = 0 V */
    {ELBENCH_WRITE, 0x78, 0x09, 0x00, 0x00}, /* EL4: el4_ramp = 0 ms, el4_peak = 0 V */
    {ELBENCH_VERIFY, 0x78, 0x04, 0xDF, 0x8F}, /* verify Boost Frequency */
    {ELBENCH_VERIFY, 0x78, 0x02, 0xFF, 0x90}, /* verify EL Frequency */
    {ELBENCH_VERIFY, 0x78, 0x03, 0x4F, 0x41}, /* verify Slope/Shape */
    {ELBENCH_VERIFY, 0x78, 0x06, 0xFF, 0x99}, /* verify EL1 */
    {ELBENCH_VERIFY, 0x78, 0x07, 0xFF, 0x0C}, /* verify EL2 */
    {ELBENCH_VERIFY, 0x78, 0x08, 0xFF, 0x00}, /* verify EL3 */
    {ELBENCH_VERIFY, 0x78, 0x09, 0xFF, 0x00}, /* verify EL4 */
    {ELBENCH_WRITE, 0x78, 0x0A, 0x00, 0x00}, /* update: apply the ramps and peak voltages */
    {ELBENCH_WRITE, 0x78, 0x05, 0x00, 0x00}, /* Audio Effects: fr_am = off, no_sample = off, auxdiv = 16, au4 = off, au3 = off, au2 = off, au1 = off */
    {ELBENCH_VERIFY, 0x78, 0x05, 0xFF, 0x00}, /* verify Audio Effects */
    {ELBENCH_WRITE, 0x78, 0x01, 0x00, 0x01}, /* Power Mode: enable = on */
    {ELBENCH_VERIFY, 0x78, 0x01, 0x01, 0x01}, /* verify Power Mode */
    /* logo: HV856 */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 1110100000: el1 = 7/7, el2 = 2/7, el3 = 0/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x3A0}, /* for elbench_set_level */
    /* telltales: MAX7314 at 0x20 */
    {ELBENCH_PIN, ELBENCH_PIN_TELLTALES_RST, 0, 0, 1}, /* RST high */
    {ELBENCH_WRITE, 0x20, 0x06, 0x00, 0xFF}, /* Modes P7-P0: p7_mode = input, p6_mode = input, p5_mode = input, p4_mode = input, p3_mode = input, p2_mode = input, p1_mode = input, p0_mode = input */
    {ELBENCH_WRITE, 0x20, 0x07, 0x00, 0xFF}, /* Modes P15-P8: p15_mode = input, p14_mode = input, p13_mode = input, p12_mode = input, p11_mode = input, p10_mode = input, p9_mode = input, p8_mode = input */
    {ELBENCH_WRITE, 0x20, 0x0F, 0x00, 0x08}, /* Configuration: o16_phase1 = low, o16_phase0 = low, interrupt_enable = on, global_intensity = off, blink_flip = off, blink_enable = off */
    {ELBENCH_VERIFY, 0x20, 0x06, 0xFF, 0xFF}, /* verify Modes P7-P0 */
    {ELBENCH_VERIFY, 0x20, 0x07, 0xFF, 0xFF}, /* verify Modes P15-P8 */
    {ELBENCH_VERIFY, 0x20, 0x0F, 0x3F, 0x08}, /* verify Configuration */
    {ELBENCH_WRITE, 0x20, 0x02, 0x00, 0xFE}, /* Phase 0 P7-P0: p7_phase0 = high, p6_phase0 = high, p5_phase0 = high, p4_phase0 = high, p3_phase0 = high, p2_phase0 = high, p1_phase0 = high, p0_phase0 = low */
    {ELBENCH_WRITE, 0x20, 0x03, 0x00, 0xFF}, /* Phase 0 P15-P8: p15_phase0 = high, p14_phase0 = high, p13_phase0 = high, p12_phase0 = high, p11_phase0 = high, p10_phase0 = high, p9_phase0 = high, p8_phase0 = high */
    {ELBENCH_WRITE, 0x20, 0x0A, 0x00, 0xFF}, /* Phase 1 P7-P0: p7_phase1 = high, p6_phase1 = high, p5_phase1 = high, p4_phase1 = high, p3_phase1 = high, p2_phase1 = high, p1_phase1 = high, p0_phase1 = high */
    {ELBENCH_WRITE, 0x20, 0x0B, 0x00, 0xFF}, /* Phase 1 P15-P8: p15_phase1 = high, p14_phase1 = high, p13_phase1 = high, p12_phase1 = high, p11_phase1 = high, p10_phase1 = high, p9_phase1 = high, p8_phase1 = high */
    {ELBENCH_WRITE, 0x20, 0x10, 0x00, 0xF7}, /* Intensity P1, P0: p1_intensity = 16/16, p0_intensity = 8/16 */
    {ELBENCH_WRITE, 0x20, 0x11, 0x00, 0xFF}, /* Intensity P3, P2: p3_intensity = 16/16, p2_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x12, 0x00, 0xFF}, /* Intensity P5, P4: p5_intensity = 16/16, p4_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x13, 0x00, 0xFF}, /* Intensity P7, P6: p7_intensity = 16/16, p6_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x14, 0x00, 0xFF}, /* Intensity P9, P8: p9_intensity = 16/16, p8_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x15, 0x00, 0xFF}, /* Intensity P11, P10: p11_intensity = 16/16, p10_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x16, 0x00, 0xFF}, /* Intensity P13, P12: p13_intensity = 16/16, p12_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x17, 0x00, 0xFF}, /* Intensity P15, P14: p15_intensity = 16/16, p14_intensity = 16/16 */
    {ELBENCH_WRITE, 0x20, 0x0E, 0x00, 0xCF}, /* Master/O16: master = 12/15, o16_intensity = 16/16 */
    {ELBENCH_VERIFY, 0x20, 0x02, 0xFF, 0xFE}, /* verify Phase 0 P7-P0 */
    {ELBENCH_VERIFY, 0x20, 0x03, 0xFF, 0xFF}, /* verify Phase 0 P15-P8 */
    {ELBENCH_VERIFY, 0x20, 0x0A, 0xFF, 0xFF}, /* verify Phase 1 P7-P0 */
    {ELBENCH_VERIFY, 0x20, 0x0B, 0xFF, 0xFF}, /* verify Phase 1 P15-P8 */
    {ELBENCH_VERIFY, 0x20, 0x10, 0xFF, 0xF7}, /* verify Intensity P1, P0 */
    {ELBENCH_VERIFY, 0x20, 0x11, 0xFF, 0xFF}, /* verify Intensity P3, P2 */
    {ELBENCH_VERIFY, 0x20, 0x12, 0xFF, 0xFF}, /* verify Intensity P5, P4 */
    {ELBENCH_VERIFY, 0x20, 0x13, 0xFF, 0xFF}, /* verify Intensity P7, P6 */
    {ELBENCH_VERIFY, 0x20, 0x14, 0xFF, 0xFF}, /* verify Intensity P9, P8 */
    {ELBENCH_VERIFY, 0x20, 0x15, 0xFF, 0xFF}, /* verify Intensity P11, P10 */
    {ELBENCH_VERIFY, 0x20, 0x16, 0xFF, 0xFF}, /* verify Intensity P13, P12 */
    {ELBENCH_VERIFY, 0x20, 0x17, 0xFF, 0xFF}, /* verify Intensity P15, P14 */
    {ELBENCH_VERIFY, 0x20, 0x0E, 0xFF, 0xCF}, /* verify Master/O16 */
    {ELBENCH_WRITE, 0x20, 0x06, 0x00, 0xFE}, /* Modes P7-P0: p0_mode = output */
    {ELBENCH_VERIFY, 0x20, 0x06, 0xFF, 0xFE}, /* verify Modes P7-P0 */
    /* buttons: MAX8831 at 0x4D */
    {ELBENCH_WRITE, 0x4D, 0x00, 0x00, 0x00}, /* ON/OFF_CNTL: led5_enable = off, led4_enable = off, led3_enable = off, led2_enable = off, led1_enable = off */
    {ELBENCH_VERIFY, 0x4D, 0x00, 0x1F, 0x00}, /* verify ON/OFF_CNTL */
    {ELBENCH_WRITE, 0x4D, 0x03, 0x00, 0x1A}, /* LED1_RAMP_CNTL: led1_ramp_down = 512 ms, led1_ramp_up = 256 ms */
    {ELBENCH_WRITE, 0x4D, 0x04, 0x00, 0x00}, /* LED2_RAMP_CNTL: led2_ramp_down = 64 ms, led2_ramp_up = 64 ms */
    {ELBENCH_WRITE, 0x4D, 0x05, 0x00, 0x00}, /* LED3_RAMP_CNTL: led3_ramp_down = 64 ms, led3_ramp_up = 64 ms */
    {ELBENCH_WRITE, 0x4D, 0x06, 0x00, 0x00}, /* LED4_RAMP_CNTL: led4_ramp_down = 64 ms, led4_ramp_up = 64 ms */
    {ELBENCH_WRITE, 0x4D, 0x07, 0x00, 0x00}, /* LED5_RAMP_CNTL: led5_ramp_down = 64 ms, led5_ramp_up = 64 ms */
    {ELBENCH_WRITE, 0x4D, 0x0B, 0x00, 0x56}, /* ILED1_CNTL: led1_current = 15.15 mA */
    {ELBENCH_WRITE, 0x4D, 0x0C, 0x00, 0x00}, /* ILED2_CNTL: led2_current = 0.05 mA */
    {ELBENCH_WRITE, 0x4D, 0x0D, 0x00, 0x10}, /* ILED3_CNTL: led3_current = 1.75 mA */
    {ELBENCH_WRITE, 0x4D, 0x0E, 0x00, 0x00}, /* ILED4_CNTL: led4_current = 0.05 mA */
    {ELBENCH_WRITE, 0x4D, 0x0F, 0x00, 0x00}, /* ILED5_CNTL: led5_current = 0.05 mA */
    {ELBENCH_WRITE, 0x4D, 0x17, 0x00, 0x49}, /* LED3_BLINK_CNTL: led3_blink = on, led3_blink_off = 2048 ms, led3_blink_on = 512 ms */
    {ELBENCH_WRITE, 0x4D, 0x18, 0x00, 0x00}, /* LED4_BLINK_CNTL: led4_blink = off, led4_blink_off = 1024 ms, led4_blink_on = 256 ms */
    {ELBENCH_WRITE, 0x4D, 0x19, 0x00, 0x00}, /* LED5_BLINK_CNTL: led5_blink = off, led5_blink_off = 1024 ms, led5_blink_on = 256 ms */
    {ELBENCH_WRITE, 0x4D, 0x1D, 0x00, 0x04}, /* BOOST_CNTL: led5_supply = boost, led4_supply = boost, led3_supply = external */
    {ELBENCH_VERIFY, 0x4D, 0x03, 0x3F, 0x1A}, /* verify LED1_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x04, 0x3F, 0x00}, /* verify LED2_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x05, 0x3F, 0x00}, /* verify LED3_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x06, 0x3F, 0x00}, /* verify LED4_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x07, 0x3F, 0x00}, /* verify LED5_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0B, 0x7F, 0x56}, /* verify ILED1_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0C, 0x7F, 0x00}, /* verify ILED2_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0D, 0x1F, 0x10}, /* verify ILED3_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0E, 0x1F, 0x00}, /* verify ILED4_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0F, 0x1F, 0x00}, /* verify ILED5_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x17, 0x5B, 0x49}, /* verify LED3_BLINK_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x18, 0x5B, 0x00}, /* verify LED4_BLINK_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x19, 0x5B, 0x00}, /* verify LED5_BLINK_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x1D, 0x1C, 0x04}, /* verify BOOST_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x2E, 0x00, 0x00}, /* read STAT2, whose read permits a restart after a fault */
    {ELBENCH_WRITE, 0x4D, 0x00, 0x00, 0x05}, /* ON/OFF_CNTL: led3_enable = on, led1_enable = on */
    {ELBENCH_WAIT_US, 0, 0, 0, 25000UL}, /* wait 25 ms */
    {ELBENCH_VERIFY, 0x4D, 0x00, 0x1F, 0x05}, /* verify ON/OFF_CNTL, past the fault debounce */
    /* backlight: MAX25014 at 0x69 */
    {ELBENCH_PIN, ELBENCH_PIN_BACKLIGHT_EN, 0, 0, 1}, /* EN high */
    {ELBENCH_WAIT_US, 0, 0, 0, 2000UL}, /* wait 2 ms */
    {ELBENCH_WRITE, 0x69, 0x02, 0x00, 0x17}, /* ISET: enable = off, psen = on, iset = 80 mA */
    {ELBENCH_VERIFY, 0x69, 0x02, 0x3F, 0x17}, /* verify ISET */
    {ELBENCH_WRITE, 0x69, 0x03, 0x00, 0x00}, /* IMODE: dim_ext = off, hdim = off, hdim_thr = 6.25 % */
    {ELBENCH_WRITE, 0x69, 0x12, 0x00, 0x03}, /* SETTING: ilim = 600 mV, fpwm = 153 Hz, ss_off = off, ssl = 6 %, sldet = 8 V */
    {ELBENCH_WRITE, 0x69, 0x13, 0x00, 0x08}, /* DISABLE: uv_sel = 2.9 V, fast_ss = off, cp_dis = off, dis4 = on, dis3 = off, dis2 = off, dis1 = off */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x3F}, /* TON1H: ton1 = 3.2675 ms */
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0xD1}, /* TON1L: ton1 = 3.2675 ms */
    {ELBENCH_WRITE, 0x69, 0x06, 0x00, 0x13}, /* TON2H: ton2 = 1 ms */
    {ELBENCH_WRITE, 0x69, 0x07, 0x00, 0x88}, /* TON2L: ton2 = 1 ms */
    {ELBENCH_WRITE, 0x69, 0x08, 0x00, 0x00}, /* TON3H: ton3 = 20 µs */
    {ELBENCH_WRITE, 0x69, 0x09, 0x00, 0x64}, /* TON3L: ton3 = 20 µs */
    {ELBENCH_WRITE, 0x69, 0x0A, 0x00, 0x00}, /* TON4H: ton4 = 0 µs */
    {ELBENCH_WRITE, 0x69, 0x0B, 0x00, 0x00}, /* TON4L: ton4 = 0 µs */
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x02}, /* TON1-4LSB: ton4 = 0 µs, ton3 = 20 µs, ton2 = 1 ms, ton1 = 3.2675 ms */
    {ELBENCH_WRITE, 0x69, 0x1E, 0x00, 0x00}, /* MASK: bstuvmask = off, omask = off, sgmask = off, otwmask = off, slmask = off */
    {ELBENCH_VERIFY, 0x69, 0x03, 0x0F, 0x00}, /* verify IMODE */
    {ELBENCH_VERIFY, 0x69, 0x12, 0xFF, 0x03}, /* verify SETTING */
    {ELBENCH_VERIFY, 0x69, 0x13, 0xEF, 0x08}, /* verify DISABLE */
    {ELBENCH_VERIFY, 0x69, 0x04, 0xFF, 0x3F}, /* verify TON1H */
    {ELBENCH_VERIFY, 0x69, 0x05, 0xFF, 0xD1}, /* verify TON1L */
    {ELBENCH_VERIFY, 0x69, 0x06, 0xFF, 0x13}, /* verify TON2H */
    {ELBENCH_VERIFY, 0x69, 0x07, 0xFF, 0x88}, /* verify TON2L */
    {ELBENCH_VERIFY, 0x69, 0x08, 0xFF, 0x00}, /* verify TON3H */
    {ELBENCH_VERIFY, 0x69, 0x09, 0xFF, 0x64}, /* verify TON3L */
    {ELBENCH_VERIFY, 0x69, 0x0A, 0xFF, 0x00}, /* verify TON4H */
    {ELBENCH_VERIFY, 0x69, 0x0B, 0xFF, 0x00}, /* verify TON4L */
    {ELBENCH_VERIFY, 0x69, 0x0C, 0xFF, 0x02}, /* verify TON1-4LSB */
    {ELBENCH_VERIFY, 0x69, 0x1E, 0x1F, 0x00}, /* verify MASK */
    {ELBENCH_WRITE, 0x69, 0x02, 0x00, 0x37}, /* ISET: enable = on */
    {ELBENCH_VERIFY, 0x69, 0x02, 0x3F, 0x37}, /* verify ISET */
    {ELBENCH_END, 0, 0, 0, 0}
};

static const elbench_step elbench_off_steps[] ELBENCH_FLASH = {
    /* keypad: MAX14521E at 0x78 */
    {ELBENCH_WRITE, 0x78, 0x06, 0x00, 0x00}, /* EL1: el1_ramp = 0 ms, el1_peak = 0 V */
    {ELBENCH_WRITE, 0x78, 0x07, 0x00, 0x00}, /* EL2: el2_ramp = 0 ms, el2_peak = 0 V */
    {ELBENCH_WRITE, 0x78, 0x08, 0x00, 0x00}, /* EL3: el3_ramp = 0 ms, el3_peak = 0 V */
    {ELBENCH_WRITE, 0x78, 0x09, 0x00, 0x00}, /* EL4: el4_ramp = 0 ms, el4_peak = 0 V */
    {ELBENCH_WRITE, 0x78, 0x0A, 0x00, 0x00}, /* update: apply the ramps and peak voltages */
    {ELBENCH_WRITE, 0x78, 0x01, 0x00, 0x00}, /* Power Mode: enable = off */
    {ELBENCH_VERIFY, 0x78, 0x06, 0xFF, 0x00}, /* verify EL1 */
    {ELBENCH_VERIFY, 0x78, 0x07, 0xFF, 0x00}, /* verify EL2 */
    {ELBENCH_VERIFY, 0x78, 0x08, 0xFF, 0x00}, /* verify EL3 */
    {ELBENCH_VERIFY, 0x78, 0x09, 0xFF, 0x00}, /* verify EL4 */
    {ELBENCH_VERIFY, 0x78, 0x01, 0x01, 0x00}, /* verify Power Mode */
    /* logo: HV856 */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 0000000000: el1 = 0/7, el2 = 0/7, el3 = 0/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x00}, /* for elbench_set_level */
    /* telltales: MAX7314 at 0x20 */
    {ELBENCH_WRITE, 0x20, 0x06, 0x00, 0xFF}, /* Modes P7-P0: p7_mode = input, p6_mode = input, p5_mode = input, p4_mode = input, p3_mode = input, p2_mode = input, p1_mode = input, p0_mode = input */
    {ELBENCH_WRITE, 0x20, 0x07, 0x00, 0xFF}, /* Modes P15-P8: p15_mode = input, p14_mode = input, p13_mode = input, p12_mode = input, p11_mode = input, p10_mode = input, p9_mode = input, p8_mode = input */
    {ELBENCH_VERIFY, 0x20, 0x06, 0xFF, 0xFF}, /* verify Modes P7-P0 */
    {ELBENCH_VERIFY, 0x20, 0x07, 0xFF, 0xFF}, /* verify Modes P15-P8 */
    /* buttons: MAX8831 at 0x4D */
    {ELBENCH_WRITE, 0x4D, 0x03, 0x00, 0x02}, /* LED1_RAMP_CNTL: led1_ramp_down = 64 ms */
    {ELBENCH_WRITE, 0x4D, 0x00, 0x00, 0x00}, /* ON/OFF_CNTL: led3_enable = off, led1_enable = off */
    {ELBENCH_VERIFY, 0x4D, 0x03, 0x3F, 0x02}, /* verify LED1_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x00, 0x1F, 0x00}, /* verify ON/OFF_CNTL */
    {ELBENCH_WAIT_US, 0, 0, 0, 80000UL}, /* wait 80 ms */
    {ELBENCH_WRITE, 0x4D, 0x03, 0x00, 0x1A}, /* LED1_RAMP_CNTL: led1_ramp_down = 512 ms */
    {ELBENCH_VERIFY, 0x4D, 0x03, 0x3F, 0x1A}, /* verify LED1_RAMP_CNTL */
    /* backlight: MAX25014 at 0x69 */
    {ELBENCH_WRITE, 0x69, 0x02, 0x00, 0x17}, /* ISET: enable = off, psen = on, iset = 80 mA */
    {ELBENCH_VERIFY, 0x69, 0x02, 0x3F, 0x17}, /* verify ISET */
    {ELBENCH_END, 0, 0, 0, 0}
};

static inline int elbench_step_fails(const elbench_io *io, const elbench_step *step)
{
    uint8_t found = 0;
    switch (step->kind) {
    case ELBENCH_WRITE:
        return io->write(io->context, step->target, step->reg, (uint8_t)step->value) != 0;
    case ELBENCH_VERIFY:
        return io->read(io->context, step->target, step->reg, &found) != 0
            || (uint32_t)(found & step->mask) != step->value;
    case ELBENCH_PIN:
        io->pin(io->context, step->target, (int)step->value);
        io->delay_us(io->context, 1); /* keeps a serial clock below 1 MHz */
        return 0;
    case ELBENCH_HOLDS:
        elbench_frames[step->target] = (uint16_t)step->value;
        return 0;
    default:
        io->delay_us(io->context, step->value);
        return 0;
    }
}

static inline int elbench_run(const elbench_io *io, const elbench_step *steps, int stop_at_error)
{
    int index, first_error = 0;
    elbench_step step;
    for (index = 0; !(first_error && stop_at_error); index++) {
        ELBENCH_COPY(&step, &steps[index], sizeof step);
        if (step.kind == ELBENCH_END) {
            break;
        }
        if (elbench_step_fails(io, &step) && !first_error) {
            first_error = index + 1;
        }
    }
    return first_error;
}

/* Gives 0, or the number of the step that failed, counted from 1. It stops there, so a chip
 * whose settings were not verified is never enabled. */
static inline int elbench_init(const elbench_io *io)
{
    return elbench_run(io, elbench_init_steps, 1);
}

/* Turns off what elbench_init turned on. It goes on past an error, and gives the first. */
static inline int elbench_off(const elbench_io *io)
{
    return elbench_run(io, elbench_off_steps, 0);
}

enum {
    ELBENCH_CURVE_EVEN, /* even: keypad.el1_peak, linear, levels 0 to 5, NOT calibrated */
    ELBENCH_CURVE_DAY, /* day: backlight.ton1,ton2, cie, levels 0 to 7, calibrated on the SIMULATOR */
    ELBENCH_CURVE_LOGO, /* logo: logo.el1, gamma:2.2, levels 0 to 3, NOT calibrated */
    ELBENCH_CURVE_BUTTONS, /* buttons: buttons.led1_current, dali, levels 0 to 4, NOT calibrated */
    ELBENCH_NUMBER_OF_CURVES
};

static const elbench_column elbench_columns_0[] ELBENCH_FLASH = {
    {0x06, 0x1F, 0xE0, ELBENCH_BY_VALUE}, /* EL1 */
};
static const uint8_t elbench_bytes_0[] ELBENCH_FLASH = {
    0x00, /* 0 */
    0x05, /* 1 */
    0x0A, /* 2 */
    0x0F, /* 3 */
    0x14, /* 4 */
    0x19, /* 5 */
};

static const elbench_column elbench_columns_1[] ELBENCH_FLASH = {
    {0x04, 0xFF, 0x00, ELBENCH_BY_VALUE}, /* TON1H */
    {0x05, 0xFF, 0x00, ELBENCH_BY_VALUE}, /* TON1L */
    {0x06, 0xFF, 0x00, ELBENCH_BY_VALUE}, /* TON2H */
    {0x07, 0xFF, 0x00, ELBENCH_BY_VALUE}, /* TON2L */
    {0x0C, 0x0F, 0xF0, ELBENCH_MIDDLE}, /* TON1-4LSB */
};
static const uint8_t elbench_bytes_1[] ELBENCH_FLASH = {
    0x00, 0x00, 0x00, 0x00, 0x00, /* 0 */
    0x01, 0x25, 0x00, 0x59, 0x0C, /* 1 */
    0x03, 0x75, 0x01, 0x0F, 0x02, /* 2 */
    0x07, 0xE6, 0x02, 0x6B, 0x02, /* 3 */
    0x0F, 0x33, 0x04, 0xA7, 0x01, /* 4 */
    0x1A, 0x32, 0x08, 0x04, 0x09, /* 5 */
    0x29, 0xFE, 0x0C, 0xDA, 0x06, /* 6 */
    0x3F, 0xD1, 0x13, 0x88, 0x02, /* 7 */
};

static const uint8_t elbench_bytes_2[] ELBENCH_FLASH = {
    0x00, 0x00, /* 0 */
    0x00, 0x80, /* 1 */
    0x01, 0x80, /* 2 */
    0x03, 0x80, /* 3 */
};

static const elbench_column elbench_columns_3[] ELBENCH_FLASH = {
    {0x00, 0x01, 0x1E, ELBENCH_SWITCH}, /* ON/OFF_CNTL */
    {0x0B, 0x7F, 0x00, ELBENCH_BY_VALUE}, /* ILED1_CNTL */
};
static const uint8_t elbench_bytes_3[] ELBENCH_FLASH = {
    0x00, 0x00, /* 0 */
    0x01, 0x00, /* 1 */
    0x01, 0x02, /* 2 */
    0x01, 0x0E, /* 3 */
    0x01, 0x56, /* 4 */
};

static const elbench_curve elbench_curves[] ELBENCH_FLASH = {
    {elbench_columns_0, elbench_bytes_0, 6, 1, 0x78, 0x0A},
    {elbench_columns_1, elbench_bytes_1, 8, 5, 0x69, 0x00},
    {0, elbench_bytes_2, 4, 2, 0, 0},
    {elbench_columns_3, elbench_bytes_3, 5, 2, 0x4D, 0x00},
};

static inline void elbench_edge(const elbench_io *io, int pin, int level)
{
    io->pin(io->context, pin, level);
    io->delay_us(io->context, 1);
}

static inline int elbench_send_frame(const elbench_io *io, uint16_t frame, int bits, int extra, int sck, int sdi)
{
    int bit;
    for (bit = bits - 1; bit >= (extra || !frame ? -1 : 0); bit--) {
        elbench_edge(io, sck, 0);
        elbench_edge(io, sdi, bit >= 0 && (frame >> bit & 1));
        elbench_edge(io, sck, 1);
    }
    elbench_edge(io, sdi, 0);
    elbench_edge(io, sdi, 1);
    return 0;
}

/* Call it after elbench_init. It gives 0, or 1 for a level that the table lacks, or 2 if the bus or a
 * verify failed. What dims is written before what brightens, so nothing flashes in between. */
static inline int elbench_set_level(const elbench_io *io, int which, long level)
{
    elbench_curve curve;
    elbench_column column;
    uint8_t held[6], bytes[sizeof held], found;
    int turn, index;
    if (which < 0 || which >= ELBENCH_NUMBER_OF_CURVES) {
        return 1;
    }
    ELBENCH_COPY(&curve, &elbench_curves[which], sizeof curve);
    if (level < 0 || level >= (long)curve.levels) {
        return 1;
    }
    ELBENCH_COPY(bytes, curve.bytes + level * curve.count, curve.count);
    if (which == ELBENCH_CURVE_LOGO) {
        elbench_frames[0] = (uint16_t)((elbench_frames[0] & 0x7F) | bytes[0] << 8 | bytes[1]);
        return elbench_send_frame(io, elbench_frames[0], 10, 1, ELBENCH_PIN_LOGO_SCK, ELBENCH_PIN_LOGO_SDI);
    }
    for (turn = -1; turn < 5; turn++) { /* read; switch off, lower, middle, raise, switch on */
        for (index = 0; index < curve.count; index++) {
            uint8_t value;
            ELBENCH_COPY(&column, &curve.columns[index], sizeof column);
            if (turn < 0) {
                if (io->read(io->context, curve.address, column.reg, &found) != 0) {
                    return 2;
                }
                held[index] = (uint8_t)(found & (column.mask | column.keep));
                continue;
            }
            value = (uint8_t)((held[index] & column.keep) | bytes[index]);
            if (value == held[index] || turn != (column.order == ELBENCH_SWITCH ? (level ? 4 : 0)
                    : column.order == ELBENCH_MIDDLE ? 2 : value < held[index] ? 1 : 3)) {
                continue;
            }
            if (io->write(io->context, curve.address, column.reg, value) != 0
                || io->read(io->context, curve.address, column.reg, &found) != 0
                || (found & (column.mask | column.keep)) != value) {
                return 2;
            }
        }
    }
    return curve.update && io->write(io->context, curve.address, curve.update, 0) != 0 ? 2 : 0;
}

enum {
    ELBENCH_SEQUENCE_WELCOME, /* welcome */
    ELBENCH_SEQUENCE_BLINK, /* blink */
    ELBENCH_SEQUENCE_IDLE, /* idle */
    ELBENCH_SEQUENCE_DIM, /* dim */
    ELBENCH_NUMBER_OF_SEQUENCES
};

static const elbench_step elbench_sequence_0[] ELBENCH_FLASH = {
    {ELBENCH_AT_MS, 0, 0, 0, 0UL},
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x06}, /* TON1H: ton1 = 326.8 µs */
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0x62}, /* TON1L: ton1 = 326.8 µs */
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x00}, /* TON1-4LSB: ton1 = 326.8 µs */
    {ELBENCH_VERIFY, 0x69, 0x04, 0xFF, 0x06}, /* verify TON1H */
    {ELBENCH_VERIFY, 0x69, 0x05, 0xFF, 0x62}, /* verify TON1L */
    {ELBENCH_VERIFY, 0x69, 0x0C, 0xFF, 0x00}, /* verify TON1-4LSB */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 1110100110: el1 = 7/7, el2 = 2/7, el3 = 3/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x3A6}, /* for elbench_set_level */
    {ELBENCH_AT_MS, 0, 0, 0, 16UL},
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x02}, /* TON1-4LSB: ton1 = 510.1 µs */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x09}, /* TON1H: ton1 = 510.1 µs */
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0xF6}, /* TON1L: ton1 = 510.1 µs */
    {ELBENCH_AT_MS, 0, 0, 0, 32UL},
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0xAE}, /* TON1L: ton1 = 751.65 µs */
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x01}, /* TON1-4LSB: ton1 = 751.65 µs */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x0E}, /* TON1H: ton1 = 751.65 µs */
    {ELBENCH_AT_MS, 0, 0, 0, 48UL},
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x00}, /* TON1-4LSB: ton1 = 1.0594 ms */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x14}, /* TON1H: ton1 = 1.0594 ms */
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0xB1}, /* TON1L: ton1 = 1.0594 ms */
    {ELBENCH_AT_MS, 0, 0, 0, 64UL},
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0x27}, /* TON1L: ton1 = 1.4415 ms */
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x02}, /* TON1-4LSB: ton1 = 1.4415 ms */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x1C}, /* TON1H: ton1 = 1.4415 ms */
    {ELBENCH_AT_MS, 0, 0, 0, 80UL},
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x25}, /* TON1H: ton1 = 1.9059 ms */
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0x39}, /* TON1L: ton1 = 1.9059 ms */
    {ELBENCH_AT_MS, 0, 0, 0, 96UL},
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0x0F}, /* TON1L: ton1 = 2.46065 ms */
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x01}, /* TON1-4LSB: ton1 = 2.46065 ms */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x30}, /* TON1H: ton1 = 2.46065 ms */
    {ELBENCH_AT_MS, 0, 0, 0, 100UL},
    {ELBENCH_WRITE, 0x69, 0x0C, 0x00, 0x00}, /* TON1-4LSB: ton1 = 2.6144 ms */
    {ELBENCH_VERIFY, 0x69, 0x0C, 0xFF, 0x00}, /* verify TON1-4LSB */
    {ELBENCH_WRITE, 0x69, 0x04, 0x00, 0x33}, /* TON1H: ton1 = 2.6144 ms */
    {ELBENCH_WRITE, 0x69, 0x05, 0x00, 0x10}, /* TON1L: ton1 = 2.6144 ms */
    {ELBENCH_VERIFY, 0x69, 0x04, 0xFF, 0x33}, /* verify TON1H */
    {ELBENCH_VERIFY, 0x69, 0x05, 0xFF, 0x10}, /* verify TON1L */
    {ELBENCH_AT_MS, 0, 0, 0, 150UL},
    {ELBENCH_WRITE, 0x78, 0x04, 0x00, 0x0F}, /* Boost Frequency: spread = off */
    {ELBENCH_WRITE, 0x78, 0x03, 0x00, 0x00}, /* Slope/Shape: damping = off, slope = sine */
    {ELBENCH_WRITE, 0x78, 0x06, 0x00, 0x15}, /* EL1: el1_ramp = 0 ms, el1_peak = 101.6 V */
    {ELBENCH_WRITE, 0x78, 0x07, 0x00, 0x00}, /* EL2: el2_peak = 0 V */
    {ELBENCH_VERIFY, 0x78, 0x04, 0xDF, 0x0F}, /* verify Boost Frequency */
    {ELBENCH_VERIFY, 0x78, 0x03, 0x4F, 0x00}, /* verify Slope/Shape */
    {ELBENCH_VERIFY, 0x78, 0x06, 0xFF, 0x15}, /* verify EL1 */
    {ELBENCH_VERIFY, 0x78, 0x07, 0xFF, 0x00}, /* verify EL2 */
    {ELBENCH_WRITE, 0x78, 0x0A, 0x00, 0x00}, /* update: apply the ramps and peak voltages */
    {ELBENCH_WRITE, 0x4D, 0x00, 0x00, 0x01}, /* ON/OFF_CNTL: led3_enable = off */
    {ELBENCH_VERIFY, 0x4D, 0x00, 0x1F, 0x01}, /* verify ON/OFF_CNTL */
    {ELBENCH_WRITE, 0x4D, 0x03, 0x00, 0x00}, /* LED1_RAMP_CNTL: led1_ramp_down = 64 ms, led1_ramp_up = 64 ms */
    {ELBENCH_WRITE, 0x4D, 0x0B, 0x00, 0x25}, /* ILED1_CNTL: led1_current = 5.05 mA */
    {ELBENCH_WRITE, 0x4D, 0x0D, 0x00, 0x00}, /* ILED3_CNTL: led3_current = 0.05 mA */
    {ELBENCH_WRITE, 0x4D, 0x17, 0x00, 0x00}, /* LED3_BLINK_CNTL: led3_blink = off, led3_blink_off = 1024 ms, led3_blink_on = 256 ms */
    {ELBENCH_WRITE, 0x4D, 0x1D, 0x00, 0x00}, /* BOOST_CNTL: led3_supply = boost */
    {ELBENCH_VERIFY, 0x4D, 0x03, 0x3F, 0x00}, /* verify LED1_RAMP_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0B, 0x7F, 0x25}, /* verify ILED1_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x0D, 0x1F, 0x00}, /* verify ILED3_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x17, 0x5B, 0x00}, /* verify LED3_BLINK_CNTL */
    {ELBENCH_VERIFY, 0x4D, 0x1D, 0x1C, 0x00}, /* verify BOOST_CNTL */
    {ELBENCH_CYCLE_MS, 0, 0, 0, 150UL},
    {ELBENCH_END, 0, 0, 0, 0}
};

static const elbench_step elbench_sequence_1[] ELBENCH_FLASH = {
    {ELBENCH_AT_MS, 0, 0, 0, 0UL},
    {ELBENCH_WRITE, 0x20, 0x10, 0x00, 0xF1}, /* Intensity P1, P0: p0_intensity = 2/16 */
    {ELBENCH_VERIFY, 0x20, 0x10, 0xFF, 0xF1}, /* verify Intensity P1, P0 */
    {ELBENCH_AT_MS, 0, 0, 0, 60UL},
    {ELBENCH_WRITE, 0x20, 0x10, 0x00, 0xFB}, /* Intensity P1, P0: p0_intensity = 12/16 */
    {ELBENCH_VERIFY, 0x20, 0x10, 0xFF, 0xFB}, /* verify Intensity P1, P0 */
    {ELBENCH_CYCLE_MS, 0, 0, 0, 120UL},
    {ELBENCH_AT_MS, 0, 0, 0, 0UL},
    {ELBENCH_WRITE, 0x20, 0x10, 0x00, 0xF1}, /* Intensity P1, P0: p0_intensity = 2/16 */
    {ELBENCH_VERIFY, 0x20, 0x10, 0xFF, 0xF1}, /* verify Intensity P1, P0 */
    {ELBENCH_AT_MS, 0, 0, 0, 60UL},
    {ELBENCH_WRITE, 0x20, 0x10, 0x00, 0xFB}, /* Intensity P1, P0: p0_intensity = 12/16 */
    {ELBENCH_VERIFY, 0x20, 0x10, 0xFF, 0xFB}, /* verify Intensity P1, P0 */
    {ELBENCH_CYCLE_MS, 0, 0, 0, 120UL},
    {ELBENCH_END, 0, 0, 0, 0}
};

static const elbench_step elbench_sequence_2[] ELBENCH_FLASH = {
    {ELBENCH_AT_MS, 0, 0, 0, 0UL},
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 1110010000: el1 = 7/7, el2 = 1/7, el3 = 0/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x390}, /* for elbench_set_level */
    {ELBENCH_AT_MS, 0, 0, 0, 50UL},
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 1111000000: el1 = 7/7, el2 = 4/7, el3 = 0/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x3C0}, /* for elbench_set_level */
    {ELBENCH_CYCLE_MS, 0, 0, 0, 100UL},
    {ELBENCH_AT_MS, 0, 0, 0, 0UL},
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 1110010000: el1 = 7/7, el2 = 1/7, el3 = 0/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x390}, /* for elbench_set_level */
    {ELBENCH_AT_MS, 0, 0, 0, 50UL},
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* frame 1111000000: el1 = 7/7, el2 = 4/7, el3 = 0/7, pwr_on = off */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 0}, /* SCK low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SCK, 0, 0, 1}, /* SCK high */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 0}, /* SDI low */
    {ELBENCH_PIN, ELBENCH_PIN_LOGO_SDI, 0, 0, 1}, /* SDI high */
    {ELBENCH_HOLDS, 0, 0, 0, 0x3C0}, /* for elbench_set_level */
    {ELBENCH_CYCLE_MS, 0, 0, 0, 100UL},
    {ELBENCH_END, 0, 0, 0, 0}
};

static const elbench_step elbench_sequence_3[] ELBENCH_FLASH = {
    {ELBENCH_AT_MS, 0, 0, 0, 16UL},
    {ELBENCH_WRITE, 0x78, 0x06, 0x00, 0x94}, /* EL1: el1_peak = 96.77 V */
    {ELBENCH_VERIFY, 0x78, 0x06, 0xFF, 0x94}, /* verify EL1 */
    {ELBENCH_WRITE, 0x78, 0x0A, 0x00, 0x00}, /* update: apply the ramps and peak voltages */
    {ELBENCH_AT_MS, 0, 0, 0, 48UL},
    {ELBENCH_WRITE, 0x78, 0x06, 0x00, 0x8F}, /* EL1: el1_peak = 72.58 V */
    {ELBENCH_VERIFY, 0x78, 0x06, 0xFF, 0x8F}, /* verify EL1 */
    {ELBENCH_WRITE, 0x78, 0x0A, 0x00, 0x00}, /* update: apply the ramps and peak voltages */
    {ELBENCH_AT_MS, 0, 0, 0, 80UL},
    {ELBENCH_WRITE, 0x78, 0x06, 0x00, 0x8A}, /* EL1: el1_peak = 48.39 V */
    {ELBENCH_VERIFY, 0x78, 0x06, 0xFF, 0x8A}, /* verify EL1 */
    {ELBENCH_WRITE, 0x78, 0x0A, 0x00, 0x00}, /* update: apply the ramps and peak voltages */
    {ELBENCH_CYCLE_MS, 0, 0, 0, 80UL},
    {ELBENCH_END, 0, 0, 0, 0}
};

/* Starts a sequence. The chips have to hold what elbench_init gives them. */
static inline void elbench_play(elbench_player *player, int which, uint32_t now_ms)
{
    player->next = 0;
    if (which == ELBENCH_SEQUENCE_WELCOME) {
        player->next = elbench_sequence_0;
        player->cycles_left = 1UL;
    }
    if (which == ELBENCH_SEQUENCE_BLINK) {
        player->next = elbench_sequence_1;
        player->cycles_left = 3UL;
    }
    if (which == ELBENCH_SEQUENCE_IDLE) {
        player->next = elbench_sequence_2;
        player->cycles_left = 0UL;
    }
    if (which == ELBENCH_SEQUENCE_DIM) {
        player->next = elbench_sequence_3;
        player->cycles_left = 1UL;
    }
    player->cycle = player->next;
    player->began_ms = now_ms;
}

/* Call it often. It never waits, and makes the writes of one moment at most.
 * It gives 1 while the sequence plays, 0 at its end, and -1 if the bus or a verify failed: then call elbench_off. */
static inline int elbench_play_step(const elbench_io *io, elbench_player *player, uint32_t now_ms)
{
    elbench_step step;
    int written = 0;
    for (; player->next; player->next++) {
        ELBENCH_COPY(&step, player->next, sizeof step);
        if (step.kind != ELBENCH_AT_MS && step.kind != ELBENCH_CYCLE_MS) {
            if (elbench_step_fails(io, &step)) {
                player->next = 0;
                return -1;
            }
            written = 1;
        } else if (written || (uint32_t)(now_ms - player->began_ms) < step.value) {
            return 1;
        } else if (step.kind == ELBENCH_CYCLE_MS) {
            player->began_ms += step.value;
            ELBENCH_COPY(&step, player->next + 1, sizeof step);
            player->cycle = step.kind == ELBENCH_END ? player->cycle : player->next + 1;
            player->next = player->cycles_left && !--player->cycles_left ? 0 : player->cycle;
            break;
        }
    }
    return player->next != 0;
}

#endif
