"""A load test's report, as one HTML file that needs no other."""

import math
from collections.abc import Iterable
from html import escape
from typing import Any

_WIDTH, _HEIGHT, _MARGIN = 520, 300, 52
_COLOURS = "#0b7a75", "#d9731a", "#7048b8", "#b8325a", "#3c6fd1", "#6b7280"
_STYLE = """
body { font: 15px system-ui, sans-serif; margin: 2em auto; max-width: 1100px; color: #1c2530 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
td, th { border-bottom: 1px solid #d8dee6; padding: .3em .8em; text-align: right }
figure { display: inline-block; margin: 1em 1em 0 0 } figcaption { font-weight: 600 }
text { font-size: 11px; fill: #55616f } line { stroke: #e3e8ee }
polyline { fill: none; stroke-width: 2 }
"""

Lines = dict[str, list[tuple[float, float]]]


def as_html(result: dict[str, Any]) -> str:
    verdict = "Passed" if result["passed"] else "FAILED"
    summary = "{answered:,} of {sent:,} requests answered, {lost} lost and {duplicated} duplicated."
    parts = [
        f"<h1>Beryl load test</h1><p>{escape(result['finished'])}. <b>{verdict}.</b> ",
        f"{summary.format(**result)} The peak was {result['peak']:,} requests a second.</p>",
        *map(_section, result["runs"]),
    ]
    if len(result["runs"]) > 1:
        firsts = [(run["shards"], run["steps"][0]["cpu_us_per_request"]) for run in result["runs"]]
        lines = {role: [(shards, cost[role]) for shards, cost in firsts] for role in firsts[0][1]}
        parts.append(_plot("Processor µs per request, by shards", lines))
    head = f'<meta charset="utf-8"><title>Beryl load test</title><style>{_STYLE}</style>'
    return f'<!doctype html><html lang="en">{head}<body>{"".join(parts)}</body></html>\n'


def _section(run: dict[str, Any]) -> str:
    steps = run["steps"]
    keys = "offered", "carried", "answered", "rejected", "lost", "duplicated"
    tails = "p50", "p99", "p99.9"
    rows = ["".join(f"<th>{each}</th>" for each in (*keys, *(f"{p} ms" for p in tails)))]
    for step in steps:
        cells = [f"{step[key]:,}" for key in keys]
        cells += [f"{step['latency_us'][each] / 1000:,.1f}" for each in tails]
        rows.append("".join(f"<td>{each}</td>" for each in cells))

    is_soak = len(steps) > 1 and steps[0]["offered"] == steps[-1]["offered"]
    axis = "step" if is_soak else "offered rate"
    placed = [(at if is_soak else each["offered"], each) for at, each in enumerate(steps, 1)]

    def lines(group: str, names: Iterable[str], scale: int = 1) -> Lines:
        return {n: [(x, e[group].get(n, 0) / scale) for x, e in placed] for n in names}

    rates = {key: [(x, each[key]) for x, each in placed] for key in keys[:2]}
    roles = steps[0]["memory_mib"]
    return (
        f"<h2>Shards: {run['shards']}</h2><table><tr>{'</tr><tr>'.join(rows)}</tr></table>"
        + _plot(f"Requests a second, by {axis}", rates)
        + _plot(f"Latency in ms, by {axis}", lines("latency_us", tails, 1000), True)
        + _plot("Processor µs per request", lines("cpu_us_per_request", roles))
        + _plot("Memory in MiB", lines("memory_mib", roles))
    )


def _plot(title: str, lines: Lines, is_logarithmic: bool = False) -> str:
    def height(value: float) -> float:
        return math.log10(max(value, 0.1)) + 1 if is_logarithmic else value

    points = [point for line in lines.values() for point in line] or [(1.0, 1.0)]
    right, top = max(x for x, _ in points), max(height(y) for _, y in points) or 1
    top = math.ceil(top) if is_logarithmic else top

    def at(x: float, y: float) -> tuple[int, int]:
        across, up = (_WIDTH - 2 * _MARGIN) * x / right, (_HEIGHT - _MARGIN) * y / top
        return round(_MARGIN + across), round(_HEIGHT - 22 - up)

    marks, count = [], int(top) if is_logarithmic else 4
    for level in (top * each / count for each in range(count + 1)):
        (left, y), label = at(0, level), 10.0 ** (level - 1) if is_logarithmic else level
        marks.append(f'<line x1="{left}" x2="{_WIDTH - _MARGIN}" y1="{y}" y2="{y}"/>')
        marks.append(f'<text x="{left - 6}" y="{y + 4}" text-anchor="end">{_number(label)}</text>')
    for value in (right * each / 4 for each in range(5)):
        place = f'x="{at(value, 0)[0]}" y="{_HEIGHT - 6}"'
        marks.append(f'<text {place} text-anchor="middle">{_number(value)}</text>')
    for index, (name, line) in enumerate(lines.items()):
        colour, spots = _COLOURS[index % len(_COLOURS)], [at(x, height(y)) for x, y in line]
        path = " ".join(f"{x},{y}" for x, y in spots)
        marks.append(f'<polyline points="{path}" stroke="{colour}"/>')
        marks += [f'<circle cx="{x}" cy="{y}" r="3" fill="{colour}"/>' for x, y in spots]
        legend = f'x="{_MARGIN + 90 * index}" y="14" style="fill:{colour}"'
        marks.append(f"<text {legend}>● {escape(name)}</text>")
    drawing = f'<svg width="{_WIDTH}" height="{_HEIGHT}" role="img">{"".join(marks)}</svg>'
    return f"<figure><figcaption>{title}</figcaption>{drawing}</figure>"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
