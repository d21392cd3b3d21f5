"""The walk's bench, and what a user may ask of it, each with the outputs that it is meant to light."""

from support.benches import CLUSTER

#: Every output and enable bit that the walk can reach.
ANY = {
    "keypad": {"EN", "EL1", "EL2", "EL3", "EL4"},
    "logo": {"EL1", "EL2", "EL3", "converter"},
    "telltales": {"P0", "P1", "O16"},
    "buttons": {"LED1", "LED2", "LED3"},
    "backlight": {"boost", "OUT1", "OUT2", "OUT3", "OUT4"},
}
#: What the file lights.
APPLIED = {
    "keypad": {"EN", "EL1", "EL2"},
    "logo": {"EL1", "EL2", "converter"},
    "telltales": {"P0"},
    "buttons": {"LED1", "LED3"},
    "backlight": {"boost", "OUT1", "OUT2", "OUT3"},
}
EDITS = [
    ("keypad", {"enable": "true"}, ANY["keypad"]),
    ("keypad", {"enable": "false"}, set()),
    ("keypad", {"fel": "400 Hz", "el2_peak": "20 V"}, {"EL2"}),
    ("keypad", {"fel": "100 Hz", "el2_peak": "140 V"}, {"EL2"}),
    ("keypad", {"el1_peak": "150 V"}, set()),
    ("keypad", {"el1_peak": "0 V"}, set()),
    ("keypad", {"au1": "true"}, set()),
    ("keypad", {"au3": "true"}, {"EL3"}),
    ("logo", {"el3": "2"}, {"EL3", "converter"}),
    ("logo", {"el1": "0"}, set()),
    ("telltales", {"master": "3"}, set()),
    ("telltales", {"master": "0"}, set()),
    ("telltales", {"p0_mode": "input"}, set()),
    ("telltales", {"p1_mode": "output", "p1_phase0": "low", "p1_intensity": "4"}, {"P1"}),
    ("telltales", {"interrupt_enable": "false", "o16_phase0": "low", "o16_intensity": "2"}, {"O16"}),
    ("buttons", {"led2_enable": "true"}, {"LED2"}),
    ("buttons", {"led1_enable": "false"}, set()),
    ("buttons", {"led1_current": "20.4 mA"}, set()),
    ("backlight", {"enable": "true"}, ANY["backlight"]),
    ("backlight", {"enable": "false"}, set()),
    ("backlight", {"iset": "100 mA"}, set()),
    ("backlight", {"iset": "50 mA"}, set()),
    ("backlight", {"iset": "120 mA"}, set()),
    ("backlight", {"ton1": "10 %"}, ANY["backlight"] - {"boost"}),
    ("backlight", {"ton2": "0 %"}, set()),
    ("backlight", {"fpwm": "305 Hz"}, set()),
    ("backlight", {"fpwm": "610 Hz", "ton1": "55 %"}, ANY["backlight"] - {"boost"}),
    ("backlight", {"hdim": "true", "iset": "100 mA"}, set()),
    ("backlight", {"hdim": "false", "iset": "60 mA"}, {"OUT2", "OUT3"}),
    ("backlight", {"fast_ss": "true"}, set()),
]
#: (device, setting, from, to, the outputs that its steps or its restoring may light)
SWEEPS = [
    ("backlight", "enable", "false", "true", ANY["backlight"]),
    ("backlight", "iset", "90 mA", "100 mA", set()),
    ("backlight", "iset", "50 mA", "45 mA", set()),
    ("keypad", "el3_peak", "0 V", "5 V", {"EL3"}),
    ("keypad", "el2_peak", "5 V", "0 V", {"EL2"}),
    ("buttons", "led1_enable", "true", "false", {"LED1"}),
    ("logo", "el3", "1", "2", {"EL3", "converter"}),
]
#: (device, setting, top, its lamps). Each dims through few codes, to be quick.
TABLES = [
    ("keypad", "el2_peak", "15 V", {"EL2"}),
    ("keypad", "el4_peak", "15 V", {"EL4"}),
    ("buttons", "led1_current", "0.25 mA", {"LED1"}),
    ("backlight", "iset", "55 mA", ANY["backlight"]),
    ("backlight", "iset", "95 mA", ANY["backlight"]),
]
SNAPSHOTS = {"dusk": {"backlight": ANY["backlight"]}, "keys": {"keypad": {"EN", "EL4"}, "buttons": {"LED2"}}}
SEQUENCES = {
    "blink": {"buttons": {"LED1"}, "keypad": {"EL3"}},
    "retune": {"backlight": {"OUT1", "OUT2", "OUT3"}},
    "surge": {"backlight": ANY["backlight"]},
    "scenes": {**SNAPSHOTS["dusk"], **SNAPSHOTS["keys"]},
}
TRIPS = ["", "on_fault = true", 'current = "90 mA"', 'current = "70 mA"', 'boost = "28.5 V"\non_fault = true']
#: (device, defect, channel)
DEFECTS = [
    ("keypad", "overtemperature", 0),
    ("buttons", "open", 1),
    ("buttons", "overvoltage", 0),
    ("backlight", "open", 2),
    ("backlight", "hot", 0),
    ("backlight", "boost undervoltage", 0),
    ("backlight", "ADC hangs", 0),
    ("backlight", "FSEN high", 0),
]
#: What another program writes: (device, register, value) in order.
MEDDLING = [
    [("backlight", 0x12, 0x53)],  # FPWM 1220 Hz, which changes every duty
    [("keypad", 0x09, 0x15), ("keypad", 0x0A, 0x00)],
    [("keypad", 0x06, 0x1F), ("keypad", 0x0A, 0x00)],  # above the limit
    [("keypad", 0x07, 0x00), ("keypad", 0x0A, 0x00)],
    [("buttons", 0x0B, 0x7F)],
    [("telltales", 0x0E, 0x0F)],
]

_MORE = """
[snapshots.dusk.devices.backlight]
enable = true
iset = "60 mA"
dim_ext = false
fpwm = "305 Hz"
ton1 = "20 %"

[snapshots.keys.devices]
keypad = { enable = true, fsw = "1600 kHz", fel = "400 Hz", el4_peak = "50 V" }
buttons = { led2_enable = true, led2_current = "1 mA" }

[sequences.blink]
repeat = 3
steps = [
  { set = { buttons.led1_enable = true, keypad.el3_peak = "30 V" } },
  { wait = "80 ms" },
  { set = { buttons.led1_enable = false, keypad.el3_peak = "0 V" } },
  { wait = "80 ms" },
]

[sequences.retune]
steps = [
  { fade = { backlight.fpwm = "980 Hz", backlight.ton1 = "58 %" }, over = "150 ms", law = "linear" },
  { fade = { backlight.fpwm = "153 Hz", backlight.ton1 = "30 %" }, over = "150 ms" },
]

[sequences.surge]
steps = [{ set = { backlight.enable = true } }, { wait = "50 ms" }, { set = { backlight.iset = "100 mA" } }]

[sequences.scenes]
steps = [{ snapshot = "dusk" }, { wait = "50 ms" }, { snapshot = "keys" }]
"""


def bench_text(trips, *, with_logo):
    text = CLUSTER.read_text("utf-8")
    text = text.replace('{ iset = "100 mA" }', '{ iset = "100 mA", ton1 = "60 %" }')
    text = text.replace('pins = { rst = "D6" }', 'pins = { rst = "D6" }\nlimits = { p0_duty = "50 %" }')
    if not with_logo:
        text = text[: text.index("[devices.logo]")] + text[text.index("[devices.telltales]") :]
    return f"{text}{_MORE}[trips]\n{trips}\n"
