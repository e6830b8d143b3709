"""Rewrites the measured parts of docs/speed.md."""

import re
from pathlib import Path

from r2t2_ros.benchmark.report import Table

PAGE = Path(__file__).resolve().parent.parent / "docs" / "speed.md"


def write_section(name: str, heading: str, tables: list[Table]) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- end -->`."""
    parts = [heading]
    for titles, *rows in tables:
        lines = (titles, ("---",) * len(titles), *rows)
        parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    text = "\n\n".join(parts)
    section = re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    PAGE.write_text(section.sub(lambda _: f"\n{text}\n\n", PAGE.read_text("utf-8")), "utf-8")
    print(text)
