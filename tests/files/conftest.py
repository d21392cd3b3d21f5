import subprocess
import sys

import pytest

from support.firmware import SOURCES


@pytest.fixture
def i2c_tools(program, tmp_path):
    """The environment in which the real i2c-tools find the test's board as bus 7."""
    if sys.platform != "linux":
        pytest.skip("i2c-tools are Linux's")
    program("i2cset")
    library = tmp_path / "i2c_dev.so"
    subprocess.run([program("gcc"), "-shared", "-fPIC", "-o", library, SOURCES / "i2c_dev.c"], check=True)
    return {"LD_PRELOAD": str(library)}
