#!/bin/sh
# Puts the bundle that this script lies in into the user's application menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps"
cp "$here/elbench.svg" "$data/icons/hicolor/scalable/apps/"
{
    grep -v '^Exec=' "$here/elbench.desktop"
    printf 'Exec="%s/elbench" %%f\n' "$here"
} >"$data/applications/elbench.desktop"
echo "elbench is in the menu. It stays in $here."
