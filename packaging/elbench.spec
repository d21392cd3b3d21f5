# PyInstaller's recipe, for Linux, Windows and macOS. bundle.py runs it with the wheel installed.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

entry = Path(workpath) / "start_elbench.py"
entry.write_text("from elbench.cli.main import main\n\nmain()\n")

# pyusb loads its backend by name, as elbench does its commands and calculators, and importlib.resources needs the package.
hidden_imports = [
    "usb.backend.libusb1",
    "elbench.resources",
    *collect_submodules("pyvisa_py"),
    *collect_submodules("elbench.chips"),
    *collect_submodules("elbench.cli"),
]
if sys.platform == "win32":
    hidden_imports.append("ftd2xx")

analysis = Analysis(
    [str(entry)],
    binaries=collect_dynamic_libs("libusb_package", search_patterns=["*.so*", "*.dll", "*.dylib"]),
    datas=collect_data_files("elbench.resources")
    + collect_data_files("qtawesome", include_py_files=True, includes=["__init__.py", "fonts/materialdesignicons6*"]),
    hiddenimports=hidden_imports,
    excludes=["tkinter", "matplotlib", "scipy", "pyqtgraph.examples", "pyqtgraph.opengl"],
)
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="elbench",
    # One program serves the commands and the window. After a double click its console hides.
    console=True,
    hide_console="hide-early" if sys.platform == "win32" else None,
)
COLLECT(program, analysis.binaries, analysis.datas, name="elbench")
