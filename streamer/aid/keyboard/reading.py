"""The whole text, cut into leaves that each fit the reading page."""

import textwrap
from functools import lru_cache

SHAPES = {1: (64, 14), 2: (54, 12), 3: (44, 10), 4: (34, 8), 5: (24, 6)}  # by the text's size


@lru_cache(1)
def leaves(text: str, text_size: int) -> list[str]:
    """The last first."""
    columns, rows = SHAPES[text_size]
    lines = [line for part in text.split("\n") for line in textwrap.wrap(part, columns) or [""]]
    return ["\n".join(lines[max(end - rows, 0) : end]) for end in range(len(lines), 0, -rows)]
