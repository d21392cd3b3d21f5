"""C, Arduino and devicetree source. A real compiler says what the programs write."""

import subprocess
from dataclasses import replace

import pytest

from elbench.capture.ledger import Choices
from elbench.errors import InputError
from elbench.firmware.targets import export
from support.benches import cluster
from support.imports import only, registers, said, writes

PUT = """#include <Wire.h>
static int put(uint8_t reg, uint8_t value) {
  Wire.beginTransmission(0x9A >> 1); Wire.write(reg); Wire.write(value); return Wire.endTransmission();
}
"""
WIRE = """#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <initializer_list>
typedef uint8_t byte;
#define PROGMEM
#define ARDUINO 10819
#define pgm_read_byte(p) (*(p))
struct {
  void beginTransmission(int address) { printf("%d", address); }
  void write(uint8_t value) { printf(" %d", value); }
  void write(const uint8_t *data, int count) { while (count--) write(*data++); }
  int endTransmission() { puts(""); return 0; }
} Wire;
void setup();
int main() { setup(); }
"""
SKETCHES = [
    "#define A 1 + 2\n#define CUR(n) (0x0A + (n))\n#define TWO(r, "
    "v) do { put(r, v); \\\n put(r + 1, v); } while (0)\n"
    "void setup() { put(CUR(1), A * 2); TWO(CUR(2), 010); /* put(0, 1); */ }",
    "enum { ON, RAMP = 3, RAMP2 }; enum class R : byte { I1 = 0x0B }; constexpr byte full = ~0x80 & 0x7F;\n"
    "void setup() { put(RAMP2, 0b101); put(static_cast<byte>(R::I1), full); put(ON, (byte)0x103); }",
    "const byte t[][2] PROGMEM = {{11, 1}, {12, 2}};\nvoid setup() {\n"
    "for (unsigned i = 0; i < sizeof t / sizeof(t[0]); i++) put(pgm_read_byte(&t[i][0]), t[i][1]); }",
    "struct P { byte reg, value; uint16_t ms; }; const P t[] = "
    "{{.reg = 11, .value = 4}, {12, 5, 300}, {0xFF}};\n"
    "void setup() "
    "{ for (const P *p = t; p->reg != 0xFF; ++p) put(p->reg, p->value + sizeof(t) / sizeof(P));\n"
    "for (auto &e : t) { if (e.reg > 11) break; put(3, e.value); } }",
    "void burst(const uint8_t *d, int n) "
    "{ Wire.beginTransmission(77); Wire.write(d, n); Wire.endTransmission(); }\n"
    "void setup() { uint8_t b[4] = {11, 1}; b[2] = b[1] << 3; burst(b, 3); }",
    "byte on; void light(int n, bool lit = true) "
    "{ if (lit) on |= 1 << n; else on &= ~(1 << n); put(0, on); }\n"
    "void setup() { light(0); light(2); light(0, false); }",
    "#define NIGHT 1\nvoid setup() "
    "{\n#if NIGHT && ARDUINO >= 100\nput(11, 1);\n#elif 1\nput(11, 2);\n#endif\n"
    "#if 0\nput(11, 3);\n#else\nput(12, 4);\n#endif\n#ifdef TEST\nput(11, 127);\n#endif\n}",
    "int level(int percent) "
    "{ static int calls; return percent > 99 ? 127 : percent * 127 / 100 + calls++; }\n"
    "void twice(byte &v) { v *= 2; }\nvoid setup() "
    "{ byte v = level(50); twice(v); put(11, v); put(12, level(-7) & 15); }",
    "void setup() { int n = 3; while (n--) switch (n) { case 2: put(11, 2); case 1: put(12, n); break;\n"
    "default: put(3, 9); } if (put(0, 1) != 0) goto out; put(0, 3); goto out; put(0, 7); out: return; }",
    "void test() { put(11, 127); }\nvoid setup() { for (byte v = 250; v != 2; v += 4) put(11, v & 127); }",
    "struct S { byte b[2]; } s; const byte from[] = {7, 8};\nvoid setup() { byte b[3] = {1, 2, 3};\n"
    "memset(b + 1, 5, 1); put(b[0], b[1]); memcpy((void *)b, from, 2); put(11, b[1] + b[2]);\n"
    "memcpy(s.b, from, sizeof from); put(12, s.b[0]); }",
    "enum class A { X = 1 }; enum class B { X = 2 };\n"
    "namespace day { const byte v = 9; } namespace night { const byte v = 3; }\n"
    "struct Lamp { static constexpr byte reg = 12; };\n"
    "void setup() { put(11, (int)A::X); put(11, (int)B::X); put(Lamp::reg, day::v); put(3, night::v); }",
    "byte v = 1; using small = uint8_t;\n"
    "void setup() { byte v = 2; small s = 261; put(11, ::v); put(12, v + s); }",
    "void setup() { uint32_t n = 0; n -= 1; put(11, ~0u >> 28); put(12, n > 5); put(3, n % 7); }",
    "struct P { byte reg, value; }; const int wide[] = {257, 258};\n"
    "void setup() { P a = {11, 1}; P b = a; b.value = 2; put(a.reg, a.value); a = b; put(12, a.value);\n"
    "for (byte v : wide) put(3, v / 2); }",
]


@pytest.mark.parametrize("sketch", SKETCHES, ids=range(len(SKETCHES)))
def test_a_sketch_writes_what_it_does_when_compiled(take, program, tmp_path, sketch):
    (tmp_path / "Wire.h").write_text(WIRE)
    (tmp_path / "a.cpp").write_text(PUT + sketch + "\n")
    subprocess.run([program("g++"), "-I.", "-o", "a", "a.cpp"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "a"], capture_output=True, text=True, check=True).stdout
    assert writes(take(PUT + sketch)) == [tuple(map(int, line.split())) for line in printed.splitlines()]


@pytest.mark.parametrize(
    ("unsure", "named"),
    [
        ("if (digitalRead(2)) put(11, 127);", ":6: not followed, so its writes are left out: a branch"),
        (
            "for (int i = 0; i < analogRead(0); i++) put(11, i);",
            ":6: not followed, so its writes are left out: a loop",
        ),
        (
            "put(11, analogRead(0) / 8);",
            ":3: a write is left out: its value is only known when it runs (called from line 6)",
        ),
        ("put(FROM_A_HEADER, 127);", ":3: a write is left out: its register"),
        ("int v = 1; if (millis()) v = 127; put(11, v);", ":3: a write is left out"),
        ("byte v = 1; EEPROM_read(&v); put(11, v);", ":3: a write is left out"),
        ("byte t[2] = {1, 2}; t[random(2)] = 127; put(11, t[0]);", ":3: a write is left out"),
        ("byte v = 1; EEPROM.get(0, v); put(11, v);", ":3: a write is left out"),
        ("byte v = 1; SET_BIT(v, 6); put(11, v);", ":3: a write is left out"),
        ("float f = 3; put(11, f / 2 * 10);", ":3: a write is left out"),
        ("uint16_t w = 0x7F01; put(11, ((byte *)&w)[1]);", ":3: a write is left out"),
        ("byte v = 1; auto f = [&] { v = 127; }; v = 2; f(); put(11, v);", ":3: a write is left out"),
        ("byte b[1] = {127}; if (millis()) memset(b, 0, 1); put(11, b[0]);", ":3: a write is left out"),
        ("Level v(1); put(11, v);", ":3: a write is left out"),
        ("lamp_write_reg(11, 127);", ":6: lamp_write_reg() is not defined in this file"),
        ("put(11, 127 127);", ":6: not followed"),
        ("if (digitalRead(2)) return;", ":6: whether this jump is taken"),
    ],
)
def test_what_cannot_be_followed_is_named_and_the_rest_counts(take, unsure, named):
    imported = take(
        f"{PUT}void setup() {{ put(11, 5);\n{unsure}\nput(12, 6); }}\nvoid loop() {{ put(0, 1); }}\n"
    )
    assert (writes(imported), f"in.txt{named}" in said(imported)) == ([(77, 11, 5), (77, 12, 6)], True), said(
        imported
    )
    assert "in.txt:8: loop() runs for ever" in said(imported)


@pytest.mark.parametrize(
    "source",
    [
        "byte v = 1; void up() { v = 127; }\nvoid setup() { attach(up); v = 2; put(11, v); put(12, 6); }",
        "int f() { if (millis()) return 127; return 1; }\nvoid setup() { put(11, f()); put(12, 6); }",
        "int f() { static int n; return ++n; }\n"
        "void setup() { if (millis()) f(); put(11, f()); put(12, 6); }",
    ],
    ids=["callback", "early return", "static"],
)
def test_a_value_that_unfollowed_code_may_change_is_not_guessed(take, source):
    imported = take(PUT + source)
    assert (writes(imported), "a write is left out" in said(imported)) == ([(77, 12, 6)], True)


def test_a_jump_backwards_is_named(take):
    assert "a goto that leads back" in said(
        take(PUT + "void setup() { int n = 0; again: put(11, n);\nif (++n < 3) goto again; }")
    )


def test_a_table_in_a_namespace_is_one_table(take):
    source = "namespace lamp {\nconst char on[][2] = {{11, 5}, {0, 1}};\n}\n"
    assert writes(take(source, chip="MAX8831")) == [(77, 11, 5), (77, 0, 1)]


@pytest.mark.parametrize(
    "source",
    [
        "void lamp_init(void) "
        "{ uint8_t v = 5; HAL_I2C_Mem_Write(&hi2c1, 0x9A, 11, I2C_MEMADD_SIZE_8BIT, &v, 1, 100); }",
        'int main(void) { int fd = open("/dev/i2c-1", O_RDWR); if (fd < 0) return 1;\n'
        "ioctl(fd, I2C_SLAVE, 0x4d); char b[] = {11, 5}; if (write(fd, b, 2) != 2) return 1; while (1) {} }",
        "static int x_off(struct x *x) { return regmap_write(x->map, 11, 0); }\n"
        "static int x_probe(struct x *x) { return regmap_update_bits(x->map, 11, GENMASK(2, 0), 0xFD); }",
        "#define ILED1 0x0B\nstatic const struct reg_sequence setup[] = { { ILED1, BIT(2) | 1 }, };",
        "struct e { uint8_t val; uint8_t reg; uint8_t delay; };\nconst struct e t[] = {{5, 11, 3}};",
        "const uint8_t t[][3] = {{0x9A, 11, 5}};",
        "const uint8_t t[] = {\n 11, 4, // dim\n 11, 5,\n};",
        "void setup() { byte v = 9; const byte r = 11; bitWrite(v, 2, 1); bitClear(v, 3); TRACE(r);\n"
        "Wire.beginTransmission(77); Wire.write(r); Wire.write(v); Wire.endTransmission(); }",
    ],
    ids=["HAL", "i2c-dev", "regmap", "kernel table", "named columns", "addresses", "flat", "bits"],
)
def test_other_platforms_and_tables(take, source):
    found = registers(only(take(source, chip="MAX8831")))
    assert {at: value for at, value in found.items() if value} == {11: 5}


def test_of_two_tables_one_has_to_be_chosen(take):
    source = "const char on[][2] = {{11, 5}, {0, 1}};\nconst char off[][2] = {{0, 0}};\n"
    with pytest.raises(InputError, match="Choose one of on, off with --entry"):
        take(source, chip="MAX8831")
    assert writes(take(source, chip="MAX8831", choices=Choices(entry="on"))) == [(77, 11, 5), (77, 0, 1)]


@pytest.mark.parametrize(
    "bomb",
    [
        "".join(f"#define M{n + 1} M{n} M{n}\n" for n in range(40)) + "void setup() { M40; }",
        "void f() { f(); }\nvoid setup() { f(); }",
        "char big[100000][100000];\nvoid setup() {}",
        "void setup() { put(11, " + "(" * 5000 + "1" + ")" * 5000 + "); }",
    ],
    ids=["macros", "recursion", "array", "brackets"],
)
def test_source_that_goes_on_and_on_is_refused(take, bomb):
    with pytest.raises(InputError, match=r"more than a set-up|goes on for longer|nested more deeply"):
        take(PUT + bomb)


def test_a_devicetree_gives_the_bytes_of_the_linux_driver(take):
    imported = take(
        '#define ISET 7\n&i2c1 { old: backlight@69 { compatible = "maxim,max25014"; reg = <0x69>; };\n'
        'lamp: backlight@6f {\n compatible = "maxim,max25014"; reg = <0x6f>; status = "disabled";\n'
        " maxim,iset = <ISET>; // maxim,iset = <15>;\n led@0 "
        "{ reg = <0>; led-sources = <0 1>, <2>; }; }; };\n"
        '&lamp { status = "okay"; };\n&old { status = "disabled"; };\n'
    )
    found = registers(only(imported))
    assert [found[at] for at in (0x02, 0x03, 0x04, 0x05, 0x12, 0x13)] == [0x37, 0x04, 0x3F, 0xD1, 0x03, 0x08]
    assert (only(imported).address, found[0x0C] & 3) == (0x6F, 2)


def test_our_own_overlay_keeps_its_name_and_board(take):
    setup = cluster()
    device = replace(setup.devices["backlight"], board={"r_iref": "40.2 kΩ"})
    back = only(take(export(setup.with_device(device), "devicetree").text))
    assert (back.name, back.text("iset"), back.codes["dis4"]) == ("backlight", "99.3 mA", 1)


def test_a_boards_devicetree_with_headers_is_no_c(take):
    node = 'bl@6f { reg = <0x6f>; compatible = "maxim,max25014"; maxim,iset = <7>; };'
    assert only(take(f"#include <dt-bindings/gpio/gpio.h>\n&i2c3 {{ {node} }};\n")).text("iset") == "80 mA"


def test_a_librarys_call_is_named(take):
    notes = said(take(PUT + "void setup() { put(11, 5); delay(1); lamp.dim(3); }"))
    assert "lamp.dim() is not defined in this file, and is taken to write nothing (line 5)" in notes
    assert "delay" not in notes
