"""Tables and plots, and one self-contained HTML page of them."""

import base64
import io
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

from matplotlib.figure import Figure

Cell = str | int | float | None

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 68rem; margin: 2rem auto; padding: 0 1rem;
       color: #1c2430; background: #fff; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d5dae2; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .8rem; text-align: right; border-bottom: 1px solid #e6e9ef; }
th:first-child, td:first-child { text-align: left; white-space: nowrap; }
li { color: #935700; }
img { max-width: 100%; margin-top: 1rem; }
"""


@dataclass(frozen=True)
class Section:
    title: str
    text: str  # how the figures were measured, and how to read them
    columns: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    figures: Sequence[Figure] = field(default=(), repr=False)
    summary: Mapping[str, object] | None = None  # for --json, in place of the table
    notes: Sequence[str] = ()  # what the reader must not overlook


def new_figure(height: float = 3.6) -> Figure:
    """A figure of the page's width that needs no display."""
    return Figure(figsize=(9.5, height), layout="constrained")


def format_cell(value: Cell) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return "–"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)


def to_json(sections: Sequence[Section]) -> str:
    """One object. A table is under its title, as a list of rows."""
    document: dict[str, object] = {}
    for section in sections:
        rows = [
            {
                name: None if format_cell(cell) == "–" else cell
                for name, cell in zip(section.columns, row, strict=False)
            }
            for row in section.rows
        ]
        document |= {section.title: rows} if section.summary is None else section.summary
    return json.dumps(document)


def to_html(title: str, sections: Sequence[Section]) -> str:
    return (
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>\n'
        f"<style>{_STYLE}</style>\n<h1>{escape(title)}</h1>\n"
        + "\n".join(map(_section, sections))
        + "\n</html>\n"
    )


def _section(section: Section) -> str:
    def row(tag: str, cells: Sequence[Cell]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(format_cell(c))}</{tag}>" for c in cells) + "</tr>"

    rows = [row("th", section.columns), *(row("td", cells) for cells in section.rows)]
    table = f"<table>{''.join(rows)}</table>" if section.rows else ""
    images = "".join(_image(figure, section.title) for figure in section.figures)
    items = "".join(f"<li>{escape(note)}</li>" for note in section.notes)
    notes = f"<ul>{items}</ul>" if items else ""
    return f"<h2>{escape(section.title)}</h2><p>{escape(section.text)}</p>{notes}{table}{images}"


def _image(figure: Figure, title: str) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110)
    data = base64.b64encode(png.getvalue()).decode()
    return f'<img alt="Plot: {escape(title)}" src="data:image/png;base64,{data}">'
