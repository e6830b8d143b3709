"""Rewrites the measured parts of the pages in docs/."""

import re
from pathlib import Path

from r2t2_ros.bench.report import Table

DOCS = Path(__file__).resolve().parent.parent / "docs"


def write_section(page: str, name: str, heading: str, tables: list[Table]) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- end -->`."""
    parts = [heading] if heading else []
    for titles, *rows in tables:
        lines = (titles, ("---",) * len(titles), *rows)
        parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    text = "\n\n".join(parts)
    section = re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    file = DOCS / page
    file.write_text(
        section.sub(lambda _: f"\n{text}\n\n", file.read_text("utf-8"), count=1), "utf-8"
    )
    print(text)
