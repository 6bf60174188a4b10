"""How things show themselves in a notebook. All that is not a figure is escaped."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from itertools import islice
from pathlib import Path
from typing import Any

MOST_ITEMS = 40
LONGEST_TEXT = 400


@dataclass(frozen=True)
class Figure:
    svg: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        if Path(path).suffix.lower() != ".svg":
            raise ValueError(f"a figure is saved as SVG, so {os.fspath(path)!r} must end in .svg")
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


def figures_of(pictures: Iterable[tuple[str, str]]) -> dict[str, Figure]:
    return {name: Figure(svg) for name, svg in pictures}


def brief(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if not isinstance(value, Mapping | list):
        return str(value)
    if isinstance(value, list):
        ends, parts = "[]", [brief(item) for item in value[:MOST_ITEMS]]
    else:
        ends, parts = "{}", [f"{k}: {brief(v)}" for k, v in islice(value.items(), MOST_ITEMS)]
    if len(value) > MOST_ITEMS:
        parts.append(f"and {len(value) - MOST_ITEMS} more")
    return ends[0] + ", ".join(parts) + ends[1]


def _cell(tag: str, value: Any) -> str:
    text = brief(value)
    text = text if len(text) <= LONGEST_TEXT else text[:LONGEST_TEXT] + "..."
    # A notebook would read what stands between two bare dollar signs as TeX.
    shown = escape(text).replace("$", "<span>$</span>")
    return f'<{tag} style="text-align:left">{shown}</{tag}>'


def panel(facts: Iterable[tuple[str, Any]], figures: Iterable[Figure]) -> str:
    """A table of the facts that are not None, above the figures."""
    rows = (f"<tr>{_cell('th', k)}{_cell('td', v)}</tr>" for k, v in facts if v is not None)
    shown = (f'<div style="max-width:100%;overflow-x:auto">{each.svg}</div>' for each in figures)
    return f"<div><table>{''.join(rows)}</table>{''.join(shown)}</div>"


def verdict(found: Any) -> str | None:
    """On a result or its reference."""
    if found.proved_optimal:
        return "proved optimal"
    if found.bound is None:
        return None
    gap = "" if found.gap is None else f", a gap of {100 * found.gap:.3g}%"
    return f"the bound is {brief(found.bound)}{gap}"
