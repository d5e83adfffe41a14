"""How labels and markers are spelled in BrainVision's text files."""

import re

from streamer.base.events import Marker
from streamer.edges.recordings.metadata import FileMarker, with_more

_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]|\\(?=u|1)|\[(?=Comment\])")
_TYPED = re.compile(r"(Stimulus|Response|New Segment|SyncStatus|Scanner|Optic|Bad Interval)/")


def escape(text: str) -> str:
    r"""One line with no commas. The format spells a comma `\1`; the `\uXXXX` form is ours."""
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text).replace(",", r"\1")


def unescape(text: str) -> str:
    """Undo `escape`, once the commas are restored."""
    return re.sub(r"\\u(00[0-9a-f]{2}|202[89])", lambda match: chr(int(match[1], 16)), text)


def type_and_description(marker: Marker) -> tuple[str, str]:
    if _TYPED.match(marker.text) or (isinstance(marker, FileMarker) and marker.is_typed):
        kind, _, description = marker.text.partition("/")
        return kind, description
    is_comment = isinstance(marker, FileMarker) and marker.is_comment
    return (
        (marker.text, "") if _is_bad(marker.text) and not is_comment else ("Comment", marker.text)
    )


def marker_of(annotation: Marker) -> Marker:
    """Undo `type_and_description`, from MNE's TYPE/DESCRIPTION."""
    kind, _, description = annotation.text.partition("/")
    is_bare = _is_bad(kind) and not description and kind != "Bad Interval"
    text = description if kind == "Comment" else kind if is_bare else annotation.text
    is_typed = text == annotation.text and not _TYPED.match(text)
    marker = Marker(annotation.t, unescape(text), annotation.duration)
    return with_more(marker, is_typed=is_typed, is_comment=kind == "Comment" and _is_bad(text))


def _is_bad(text: str) -> bool:
    """MNE rejects a span only if its annotation starts so, which here is its type."""
    return text.lower().startswith("bad") and "/" not in text
