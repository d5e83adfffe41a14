import subprocess
import sys

import pytest

from tests.support import succeeds

PROBE = """
import atexit, sys
atexit.register(lambda: print(*(name for name in sys.modules if name.startswith("streamer."))))
from streamer.cli import main
main()
"""


@pytest.mark.parametrize("profile", [[], ["--profile", "Bed 4"]])
def test_with_no_pages_the_aid_is_loaded_only_for_a_named_profile(tmp_path, name, profile):
    place = ["--name", name, "--data-dir", str(tmp_path)]
    succeeds("profile", "add", "Bed 4", *place)
    flags = ["run", "--web", "off", "--mqtt", "off", "--seconds", "1", *place, *profile]
    done = subprocess.run([sys.executable, "-c", PROBE, *flags], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "streamer.service.daemon.engine" in done.stdout
    assert ("streamer.aid" in done.stdout) == bool(profile)
