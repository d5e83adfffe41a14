"""What to do where a library that streamer needs does not load."""

import re

NEEDED_GLIBC = (2, 35)  # by the only Linux wheel of pylsl that carries liblsl
_OWN_LIBLSL = "liblsl 1.17.7 or later, and set PYLSL_LIB to its path."


def liblsl_remedy(platform: str, libc: tuple[str, str] | None = None) -> str:
    """`platform` is Python's own, such as `win-amd64`, and `libc` is `platform.libc_ver()`."""
    if platform == "win-arm64":
        return "pylsl has none for ARM Windows. Install the x64 Python, which Windows 11 emulates."
    if platform.startswith("win"):
        return "Install Microsoft's Visual C++ Redistributable, which lsl.dll needs."
    if platform.startswith(("linux-aarch64", "linux-arm")):
        return f"pylsl has none for ARM Linux. Install or build {_OWN_LIBLSL}"
    if platform.startswith("linux") and libc and not _is_recent_glibc(*libc):
        found = f"glibc {libc[1]}" if libc[0] == "glibc" else "another C library"
        return (
            f"pylsl carries it only for Linux with glibc 2.35 or later, and this one has {found}. "
            f"Use Ubuntu 22.04, Debian 12 or later; or install or build {_OWN_LIBLSL}"
        )
    return f"Upgrade pip and reinstall pylsl, whose wheels carry it; or install {_OWN_LIBLSL}"


def _is_recent_glibc(name: str, version: str) -> bool:
    return name == "glibc" and tuple(map(int, re.findall(r"\d+", version))) >= NEEDED_GLIBC
