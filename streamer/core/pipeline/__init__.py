"""The synchronous core, and what it takes to build one."""
