import os
import subprocess
import sys

import pytest


@pytest.mark.skipif(not hasattr(os, "nice"), reason="needs POSIX priorities")
def test_a_worker_can_lower_its_priority():
    code = "import os, streamer.system.priority as p; p.lower_own_priority(); print(os.nice(0))"
    assert int(subprocess.check_output([sys.executable, "-c", code])) == min(os.nice(0) + 10, 19)
