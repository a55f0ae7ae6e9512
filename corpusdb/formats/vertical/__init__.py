"""A token a line: the vertical format of CWB, Sketch Engine and TreeTagger, and CoNLL-2000 or CoNLL-2002 columns.

    <doc id="a">
    <s>
    Cats    NOUN    cat
    <g/>
    .       PUNCT   .
    </s>
    </doc>

The markup is optional. `<g/>`, for "glue", says that there is no space between two tokens.
"""

from collections.abc import Iterable, Iterator
from typing import IO, ClassVar

from corpusdb.formats.common import pretokenised
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.blocks import sentence_blocks
from corpusdb.formats.common.heads import head_of
from corpusdb.formats.common.pretokenised import TextWithLayout
from corpusdb.formats.vertical.layout import (
    MAX_SPACED_COLUMNS,
    Layout,
    layout_of,
    looks_like_spaced_columns,
    looks_like_vertical,
)
from corpusdb.formats.vertical.reading import block_ending, parse_lines
from corpusdb.formats.vertical.writing import Stretch, render_stretches, write_stretches
from corpusdb.inputs.streams import Input

_Block = Block[TextWithLayout[Layout]]


class Vertical(Format[TextWithLayout[Layout]]):
    name = "vertical"
    bytes_per_token = 16
    suffixes: ClassVar[tuple[str, ...]] = (".vrt", ".vert", ".vertical")
    always_has_tabs: ClassVar[bool] = True  # if not, a file whose head has no tab is split at spaces
    clue = r"[\t<]"

    def recognises(self, head: str) -> bool:
        return looks_like_vertical(head)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[_Block]:
        head = head_of(file)
        layout = layout_of(head, has_tabs=self.always_has_tabs or "\t" in head)
        blocks = sentence_blocks(file, source, size, ending=block_ending(layout))
        return pretokenised.with_layout(blocks, layout)

    def read(self, blocks: list[_Block], context: ReadContext) -> Batch:
        return pretokenised.read_by_layout(blocks, context, parse_lines)

    def render(self, passage: Passage) -> list[Stretch]:
        return render_stretches(passage)

    def write(self, sink: IO[bytes], rendered: Iterable[list[Stretch]]) -> None:
        write_stretches(sink, (stretch for stretches in rendered for stretch in stretches))


class Columns(Vertical):
    """The same with spaces between the columns, and no markup."""

    name = "columns"
    suffixes = ()
    clue = rf"^\s*(\S+[^\S\n]+){{0,{MAX_SPACED_COLUMNS}}}\S*\n"  # a first line of few words
    always_has_tabs = False
    can_write = False

    def recognises(self, head: str) -> bool:
        return looks_like_spaced_columns(head)
