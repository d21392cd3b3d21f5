"""Shell scripts and terminal sessions. A real shell says what the scripts write."""

import subprocess
import sys

import pytest

from elbench.capture.importer import read_capture
from elbench.capture.ledger import Choices
from elbench.errors import InputError
from support.imports import only, registers, said, writes

PUT = "put() { i2cset -y 1 0x4d $1 $2; }\n"
SCRIPTS = [
    'T=i2cset; O="-y 1"\nw() { $T $O "$@"; }\nw 0x4d 11 5\n"$T" $O 0x4d 12 "6"',
    "function put { local r=$1 v=${2:-7}; shift; i2cset -y 1 77 $r $v; }\nr=3; put 11; put $r 9",
    PUT + "for r in 11 12; do for v in {1..3} $(seq 8 2 12); do put $r $v; done; done",
    PUT + "for ((i = 0; i < 3; i++)); do put $((0x0b + i)) $((1 << i | 16#10)); done",
    PUT + "i=0; while [ $i -lt 4 ]; do i=$((i + 1)); [ $i = 2 ] && continue; put 11 $i; done",
    PUT + 'R=(11 12 13); V=(1 2\n3); for i in 0 1 2; do put ${R[$i]} "${V[i]}"; done; put 3 ${#R[@]}',
    PUT + 'for pair in "11 1" "12 2"; do put $pair; done; put 3 $(printf "0x%02x" 17)',
    PUT + "while read -r r v; do\n  put $r $v\ndone <<EOF\n0x0b 0x01\n0x0c 0x02\nEOF\nput 0 1",
    PUT + 'M=day\nif [ "$M" = night ]; then put 11 1; elif [[ $M == day ]]; then put 11 2; else put 11 3; fi',
    PUT
    + "mode() { case $1 in on|up) put 0 1;; o*) put 0 0;; *) put 0 2;; esac; }\nmode off; mode up; mode x",
    PUT
    + "f() { put 11 1; return; put 11 2; }\nf; (v=5; put 12 $v; exit); put 0 1 || put 0 3; exit 0\nput 0 7",
    PUT + "cat <<EOF >/dev/null\ni2cset -y 1 0x4d 11 99\nEOF\n: ' i2cset -y 1 0x4d 11 98\n'\nput 11 1",
    PUT + "v=1; f() { v=2; }; g() { local v=3; f; }; g; put 11 $v; f; put 12 $v; echo | v=9; put 3 $v",
    PUT + "if false; then put 11 127; fi; if ! put 11 4; then put 11 5; fi; until true; do put 0 1; done",
    PUT + "put 11 `expr 3 \\* 4 + 1`",
    PUT + "n=2; ((n += 3)); let n=n*2; put 11 $n; A=0x; A+=0c; put $A ${n}",
    PUT + "put 11 1\n" + PUT.replace("$2", "9") + 'put 12 1; f() { for v; do put 3 "$v"; done; }; f 1 2',
    PUT + "v=1; printf -v v '0x%02x' 17; put 11 $v; f() { put 12 $V; }; V=2; V=5 f; f",
    PUT + 'f() { set -- 12 6; put "$@"; }; f 11 1; set -e -- 3 4; put $1 $2',
    PUT + 'IFS=, read -r r v <<< "11,4"; put $r $v; p=12:7; put ${p%:*} ${p#*:}; IFS=:; put $p',
    PUT + "v=1; f() { declare v=2; export w=3; }; f; put 11 $v; put 12 $w",
    PUT + "for r in 11 12; do for v in 1 2; do put $r $v; continue 2; done; put 0 1; done\n"
    "for r in 11 12; do for v in 3 4; do put $r $v; break 2; done; done",
    PUT + 'case a in a) put 11 1;& b) put 11 2;;& "*") put 11 3;; *) put 11 4;; esac',
    PUT + '[[ abc == a?c ]] && put 11 1; [[ abc == "a?c" ]] && put 11 2; put 12 3',
    PUT + "set -e\nput 11 1; false || put 11 2; if false; then :; fi\nfalse\nput 11 3",
    PUT + "v=; put 11 1${v-5}; put 12 1${v:-5}; unset v; put 3 ${v-4}",
    PUT + "v=1; v=2 &\nwait; put 11 $v; f() { false; return; }; f || put 12 3",
    PUT + "R=(1 2 3); R=7; R[1]=8; put 11 ${R[0]}; put 12 ${R[1]}; put 3 ${R[2]}",
]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs bash")
@pytest.mark.parametrize("script", SCRIPTS, ids=range(len(SCRIPTS)))
def test_a_script_writes_what_it_does_in_bash(take, program, script):
    stub = 'i2cset() { echo "$3 $4 $5"; }\n'
    printed = subprocess.run([program("bash"), "-c", stub + script], capture_output=True, text=True).stdout
    expected = [tuple(int(word, 0) for word in line.split()) for line in printed.splitlines() if line]
    assert writes(take(f"#!/bin/bash\n{script}\n")) == expected != []


@pytest.mark.parametrize(
    ("unsure", "named"),
    [
        ('if [ "$1" = test ]; then\n put 11 127\nfi', ":5: its writes are left out, because its branch"),
        ("case $1 in\n on) put 11 127;;\nesac", ":5: its writes are left out, because which case"),
        (
            "while true; do put 11 127; sleep 1; done",
            ":4: its writes are left out, because this loop does not end",
        ),
        ("for v in $LEVELS; do put 11 $v; done", ":4: its writes are left out, because how often"),
        ("[ -e /x ] && put 11 127", ":4: its writes are left out"),
        ("v=1; [ -e /x ] && v=127; put 11 $v", ":2: its values are only known when it runs"),
        ("put 11 $(( $(i2cget -y 1 0x4d 11) | 1 ))", ":2: its values are only known when it runs"),
        ("put 11 $X", ":2: its values are only known when it runs, so it is skipped (called from line 4)"),
        ("v=1; eval v=127; put 11 $v", ":2: its values are only known"),
        ("declare -i v=1; v+=1; put 11 $v", ":2: its values are only known"),
        ("v=1; f() { local -n r=v; r=127; }; f; put 11 $v", ":2: its values are only known"),
        ("R=(1 127); unset 'R[0]'; put 11 ${R[@]}", ":2: its values are only known"),
        ("R=(1); read -a R <<< 127; put 11 ${R[0]}", ":2: its values are only known"),
        ("f() { test -e /x && shift; put 11 $1; }; f 1 127", ":2: its values are only known"),
        ("v=1; test -e /x && unset v; put 11 ${v:-127}", ":2: its values are only known"),
        ("i=1; test -e /x && : $((i += 4)); put 11 $i", ":2: its values are only known"),
        ("f() { :; }; if test -e /x; then f() { put 11 127; }; fi\nf", ":5: what f stands for"),
        ("outer() { inner() { put 11 127; }; }", ":4: its writes are left out, because the function outer"),
        ("put 11 127 )", ":4: this line is not valid shell"),
        ("./lamp_test.sh", ":4: what this command does is only known"),
        ("if true; then poke 0x0b 0x7f; fi", ":4: poke is not known"),
        ("$TOOL 0x4d 11 127", ":4: what this command does is only known"),
        ("echo 127 | xargs i2cset -y 1 0x4d 11", ":4: it is run by xargs"),
        ("trap 'i2cset -y 1 0x4d 11 127' EXIT", ":4: it is run by trap"),
        ("i2cset -y 1 0x4d 11 0x1ff", ":4: 0x1ff does not fit"),
        ("i2cset -y 1 0x4d 11 127 126", ":4: i2cset takes several values only"),
        ('i2cset -y 1 0x4d 11 "127', ":4: this line is not valid shell"),
        ("i2cset -y 1 0x4d 11 127 )", ":4: this line is not valid shell"),
    ],
)
def test_what_cannot_be_followed_is_named_and_the_rest_counts(take, unsure, named):
    imported = take(f"#!/bin/sh\n{PUT}put 11 5\n{unsure}\nput 12 6\n")
    assert (registers(only(imported))[11], f"in.txt{named}" in said(imported)) == (5, True), said(imported)
    assert registers(only(imported))[12] == (0 if "while true" in unsure else 6)


def test_prose_around_commands(take):
    text = "Here's what I ran (as root):\n```\ni2cset -y 1 0x4d 11 5\n```\nand that's it, if you like\n"
    assert writes(take(text + "  i2cset -y 1 0x4d 12 6\n")) == [(0x4D, 11, 5), (0x4D, 12, 6)]


@pytest.mark.parametrize(
    "bomb",
    [
        "f() { f; f; }; f",
        "a=1; for i in {1..99}; do for j in {1..99}; do for k in {1..99}; do a=$a; done; done; done",
    ],
)
def test_a_script_that_goes_on_and_on_is_refused(take, bomb):
    with pytest.raises(InputError, match="goes on for longer"):
        take(f"{PUT}put 11 1\n{bomb}\n")


HEADER = "     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n"


def dump(iset):
    return f"{HEADER}00: 24 01 {iset} 08 ff ff ff ff ff ff ff ff ff 00 00 00    $???............\n"


def test_a_session_counts_in_order_and_without_what_failed(take):
    imported = take(
        "# i2cset -y 1 0x69 2 0x11\n# i2cdump -y 1 0x69\nNo size specified (using byte-data "
        f"access)\n{dump('12')}"
        "# i2cset -y 1 0x69 0x13 0x08\n# i2cset -y 1 0x69 0x13 0x0c\n"
        "Error: Could not set address to 0x69: Device or resource busy\n"
        "# i2cset -y 1 0x69 2 0x3f\nError: Write failed\n# i2cget -y 1 0x69 0x12\n0x23\n"
        f"# i2cdump -y 1 0x6f\n{dump('15')}"
    )
    first, second = map(registers, imported.setup.devices.values())
    assert (first[0x02], first[0x12], first[0x13], second[0x02]) == (0x12, 0x23, 0x08, 0x15)
    assert "in.txt:8: the command line above failed" in said(imported)


def test_a_listed_script_did_not_run_and_a_scan_tells_a_dumps_address(take):
    scan = "60: -- -- -- -- -- -- -- -- -- -- -- -- -- -- -- UU\n".replace("UU", "6f")
    imported = take(f"$ cat on.sh\ni2cset -y 1 0x6f 2 0x3f\n$ i2cdetect -y 1\n{HEADER}{scan}{dump('12')}")
    assert (only(imported).address, registers(only(imported))[2]) == (0x6F, 0x12)
    assert "in.txt:2: it looks like bus traffic, and was not understood" in said(imported)


def test_a_block_dump_of_a_max7314_holds_only_the_pair_that_its_pointer_wraps_in(tmp_path):
    (tmp_path / "a").write_text(f"$ i2cdump -y 1 0x20 i\n{HEADER}00:{' 12 34' * 8}\n")
    assert "holds no settings" in read_capture(tmp_path / "a").refusals[0]


def test_one_address_on_two_buses_is_two_chips(take):
    text = "i2cset -y 1 0x4d 11 5\ni2cset -y 2 0x4d 11 6\n"
    with pytest.raises(InputError, match=r"buses 1, 2. Choose one with --bus"):
        take(text)
    assert registers(only(take(text, choices=Choices(bus="1"))))[11] == 5


@pytest.mark.parametrize(("entry", "code"), [("start", 5), ("test", 127)])
def test_the_entry_is_an_argument_or_a_function(take, entry, code):
    text = PUT + 'test() { put 11 127; }\ncase "$1" in start) put 11 5;; stop) put 0 0;; esac\n'
    assert writes(take(text, choices=Choices(entry=entry))) == [(0x4D, 11, code)]


def test_a_masked_write_is_listed_with_the_value_that_results(take):
    imported = take("i2cset -y 1 0x4d 11 0x70\ni2cset -y -m 0x0f 1 0x4d 11 0x05\n")
    plain = take("i2cset -y 1 0x4d 11 0x75\n")
    assert imported.transfers[1].meaning == plain.transfers[0].meaning + " (under the mask 0F)"
