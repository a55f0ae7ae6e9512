"""`word/TAG` and `word_TAG`: a sentence a line, a token a line, or the chunked .pos files of the Penn Treebank."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import polars as pl

from corpusdb.formats.common import annotated
from corpusdb.formats.common.base import GLANCE, Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.formatters import Strand, sentence_layout, woven_bytes
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.text.spelling import LINE_BREAK

_FRAME = r"^(?:\[|\]|={5,})$"  # chunk brackets and paragraph rules, which are no tokens
_INNER_SPACE = "\u00a0"  # stands for a space inside a word


@dataclass(frozen=True)
class Layout:
    separator: str
    sentence_end: str  # "line", "blank line" or "stop"


class Slash(Format):
    name = "slash"
    bytes_per_token = 9
    suffixes: ClassVar[tuple[str, ...]] = (".slash",)
    separator: ClassVar[str] = "/"

    def recognises(self, head: str) -> bool:
        if 4 * head.count(self.separator, 0, GLANCE) < len(head[:GLANCE].split()):
            return False
        items = [
            item
            for line in annotated.whole_lines(head)
            for item in re.findall(r"[^ \t]+", line)
            if not re.match(_FRAME, item)
        ]
        pairs = [
            (word, tag)
            for word, _, tag in (item.rpartition(self.separator) for item in items)
            if word and tag and "://" not in word[:8]
        ]
        return len(pairs) >= max(2, 0.8 * len(items)) and annotated.look_like_tags(pairs)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        head = annotated.head_of(file)
        lines = [re.findall(r"[^ \t]+", line) for line in annotated.whole_lines(head) if line.strip(" \t")]
        stops = sum(line[0].rpartition(self.separator)[0] in (".", "!", "?") for line in lines)
        end = "line"
        if any(line[0] == "[" for line in lines):
            end = "stop"
        elif all(len(line) == 1 for line in lines) and 0 < stops < len(lines) / 2:
            end = "blank line" if re.search(r"\S\n\n\S", head) else "stop"
        ending = {"line": rb"\n", "blank line": rb"\n[ \t]*\n", "stop": rb"\s[.!?][/_]\S+[ \t]*\n\s*(?=[\w\[])"}[end]
        return (
            replace(block, layout=Layout(self.separator, end))
            for block in annotated.sentence_blocks(file, source, size, ending)
        )

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        return annotated.by_layout(blocks, context, _read)

    def render(self, passage: Passage) -> Array:
        form, tag = (
            Strand.of(passage.tokens[name]).map(
                lambda v: v.str.replace_all(LINE_BREAK, "").str.replace_all(r"[ \t\r\n]", _INNER_SPACE)
            )
            for name in ("form", "tag")
        )
        tag = tag.map(lambda tags: self.separator + tags.str.replace_all(self.separator, "-", literal=True))
        return woven_bytes(form, tag, Strand.choice(sentence_layout(passage.tokens)[1], "\n", " "))


class Underscore(Slash):
    name = "underscore"
    suffixes = ()
    separator = "_"


def _read(blocks: list[Block], context: ReadContext, layout: Layout) -> tuple[pl.DataFrame, None]:
    item, blank = pl.col("item"), pl.col("text").str.strip_chars(" \t") == ""
    breaks = {"line": pl.col("line") > 0, "blank line": blank | pl.col("opens"), "stop": pl.col("opens")}[
        layout.sentence_end
    ]
    rows = annotated.lines_of(blocks).with_columns(
        sentence=breaks.cum_sum(), doc_id="opening", item=pl.col("text").str.extract_all(r"[^ \t]+")
    )
    words = rows.explode("item").filter(~item.str.contains(_FRAME))
    parts = item.str.extract_groups(f"^(?<form>.+){layout.separator}(?<tag>[^{layout.separator}]+|{layout.separator})$")
    words = words.with_columns(parts.struct.unnest()).with_columns(pl.col("form").str.replace_all(_INNER_SPACE, " "))
    if layout.sentence_end == "stop":
        words = annotated.split_at_stops(words)
    reason = pl.format(
        f'"{{}}" has no tag. Write it as word{layout.separator}TAG, or pass --format text.', item.str.head(60)
    )
    words = annotated.without_faults(words, [(pl.col("tag").is_null(), reason)], blocks, context)
    return annotated.with_gold_tags(words.filter(pl.col("tag") != annotated.EMPTY_ELEMENT)), None
