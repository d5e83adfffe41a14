import sys

import pytest

from tests.rig import PATIENT


@pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the demo is tested in a browser")
def test_the_demo_types_and_ends_politely(start, name):
    demo = start("demo", "--phrase", "it is", "--web", 0, "--name", name, *PATIENT)
    demo.says("movements to click")  # its training, which is slow on a busy computer
    demo.says("Dashboard at")
    demo.says("typed: It is")
    assert demo.stop() == 0
    assert "Traceback" not in demo.output
