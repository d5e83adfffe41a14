"""What to do where a library that streamer needs does not load."""

_OWN_LIBLSL = "liblsl 1.17.7 or later, and set PYLSL_LIB to its path."


def liblsl_remedy(platform: str) -> str:
    """`platform` is Python's own, such as `win-amd64` or `linux-aarch64`."""
    if platform == "win-arm64":
        return "pylsl has none for ARM Windows. Install the x64 Python, which Windows 11 emulates."
    if platform.startswith("win"):
        return "Install Microsoft's Visual C++ Redistributable, which lsl.dll needs."
    if platform.startswith(("linux-aarch64", "linux-arm")):
        return f"pylsl has none for ARM Linux. Install or build {_OWN_LIBLSL}"
    return f"Upgrade pip and reinstall pylsl, whose wheels carry it; or install {_OWN_LIBLSL}"
