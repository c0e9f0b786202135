"""A hook for MkDocs that turns the manual's `math` blocks into MathML, which browsers draw."""

import re
from typing import Any

from latex2mathml.converter import convert


def on_page_markdown(markdown: str, **_: Any) -> str:
    def as_mathml(block: re.Match[str]) -> str:
        return f'<div class="equation">{convert(block[1], display="block")}</div>'

    return re.sub(r"(?ms)^```math\n(.*?)^```", as_mathml, markdown)
