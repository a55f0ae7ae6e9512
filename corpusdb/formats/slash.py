"""`word/TAG` and `word_TAG`: a sentence a line, a token a line, or the chunked .pos files of the Penn Treebank."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar

import polars as pl

from corpusdb.formats.common import pretokenised
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.blocks import BLANK_LINE, sentence_blocks
from corpusdb.formats.common.formatters import ColumnFormatter, SentenceBoundaries, format_rows, rejoined
from corpusdb.formats.common.heads import QUICK_LOOK_CHARS, head_of, look_like_tags, whole_lines
from corpusdb.formats.common.pretokenised import Fault, Parsed, TextWithLayout
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.store.columns import TAG

_ITEM = r"[^ \t]+"  # usually a word with its tag
_NOT_A_TOKEN = r"^(?:\[|\]|={5,})$"  # the Treebank's chunk brackets and paragraph rules
_ENDS_ITEM = r"[ \t-\r\x1c-\x1f\x85\u2028\u2029]"  # what some reader takes for the end of an item or a line
_INNER_SPACE = "\u00a0"  # stands for a space inside a word
_MIN_SEPARATORS = 0.25  # for each item, at a quick look
_MIN_TAGGED = 0.8  # the share of the items that must have a tag
_URL_SCHEME_CHARS = len("https://")


class SentenceEnd(Enum):
    """What ends a sentence in a file."""

    LINE = auto()
    BLANK_LINE = auto()
    FULL_STOP = auto()


_BLOCK_ENDINGS = {
    SentenceEnd.LINE: rb"\n",
    SentenceEnd.BLANK_LINE: BLANK_LINE,
    SentenceEnd.FULL_STOP: rb"\s[.!?][/_]\S+[ \t]*\n\s*(?=[\w\[])",  # at a line's end, with no closing mark after it
}


@dataclass(frozen=True)
class Layout:
    separator: str  # between a word and its tag
    sentence_end: SentenceEnd


_Block = Block[TextWithLayout[Layout]]


class Slash(Format[TextWithLayout[Layout]]):
    name = "slash"
    bytes_per_token = 9
    suffixes: ClassVar[tuple[str, ...]] = (".slash",)
    separator: ClassVar[str] = "/"
    clue = "/"

    def recognises(self, head: str) -> bool:
        """Most items must have a word and something like a tag."""
        start = head[:QUICK_LOOK_CHARS]
        if start.count(self.separator) < _MIN_SEPARATORS * len(start.split()):
            return False
        items = [item for line in _items_by_line(head) for item in line if not re.match(_NOT_A_TOKEN, item)]
        words = set()
        tags = []
        for item in items:
            word, _, tag = item.rpartition(self.separator)
            is_url = "://" in word[:_URL_SCHEME_CHARS]
            if word and tag and not is_url:
                words.add(word)
                tags.append(tag)
        return len(tags) >= max(2, _MIN_TAGGED * len(items)) and look_like_tags(tags, words)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[_Block]:
        sentence_end = self._guess_sentence_end(head_of(file))
        blocks = sentence_blocks(file, source, size, ending=_BLOCK_ENDINGS[sentence_end])
        return pretokenised.with_layout(blocks, Layout(self.separator, sentence_end))

    def read(self, blocks: list[_Block], context: ReadContext) -> Batch:
        return pretokenised.read_by_layout(blocks, context, _parse_lines)

    def render(self, passage: Passage) -> Array:
        """A sentence a line. A separator inside a tag becomes a hyphen, since the last one marks the tag's start."""
        tokens = passage.tokens
        form = ColumnFormatter.of(tokens["form"]).map(_without_spaces)
        tag = ColumnFormatter.of(TAG.values(tokens)).map(_without_spaces)
        tag = tag.map(lambda tags: tags.str.replace_all(self.separator, "-", literal=True))
        gap = ColumnFormatter.choice(SentenceBoundaries.of(tokens).is_last, "\n", otherwise=" ")
        return format_rows(form, tag.wrapped(before=self.separator), gap)

    def _is_full_stop(self, item: str) -> bool:
        word, _, _ = item.rpartition(self.separator)
        return word in pretokenised.FULL_STOPS

    def _guess_sentence_end(self, head: str) -> SentenceEnd:
        lines = _items_by_line(head)
        first_items = [items[0] for items in lines]
        if "[" in first_items:  # the Treebank's files have a chunk a line
            return SentenceEnd.FULL_STOP
        if any(len(items) > 1 for items in lines):
            return SentenceEnd.LINE
        # With one item on each line, that is a token a line if some, but not most, are full stops.
        stops = sum(map(self._is_full_stop, first_items))
        if not 0 < stops < len(lines) / 2:
            return SentenceEnd.LINE
        return SentenceEnd.BLANK_LINE if re.search(r"\S\n\n\S", head) else SentenceEnd.FULL_STOP


class Underscore(Slash):
    name = "underscore"
    suffixes = ()
    separator = "_"
    clue = "_"


def _items_by_line(head: str) -> list[list[str]]:
    """The items of each line that has any."""
    return [re.findall(_ITEM, line) for line in whole_lines(head) if line.strip(" \t")]


def _without_spaces(strings: pl.Series) -> pl.Series:
    return rejoined(strings).str.replace_all(_ENDS_ITEM, _INNER_SPACE)


def _parse_lines(blocks: list[Block[bytes]], context: ReadContext, layout: Layout) -> Parsed:
    """The words of blocks that share a layout. A file is one document."""
    item = pl.col("item")
    lines = pretokenised.lines_of(blocks).with_columns(
        sentence=_starts_sentence(layout.sentence_end).cum_sum(),
        doc_id="opening_doc_id",
        item=pl.col("text").str.extract_all(_ITEM),
    )
    words = lines.explode("item").filter(~item.str.contains(_NOT_A_TOKEN))
    separator = layout.separator
    form_and_tag = item.str.extract_groups(f"^(?<form>.+){separator}(?<tag>[^{separator}]+|{separator})$")
    words = words.with_columns(form_and_tag.struct.unnest())
    words = words.with_columns(pl.col("form").str.replace_all(_INNER_SPACE, " "))
    if layout.sentence_end is SentenceEnd.FULL_STOP:
        words = pretokenised.split_at_stops(words)

    message = f'"{{}}" has no tag. Write it as word{separator}TAG, or pass --format text.'
    untagged = Fault(pl.col("tag").is_null(), pl.format(message, item.str.head(pretokenised.QUOTED_CHARS)))
    words = pretokenised.without_faults(words, [untagged], blocks=blocks, context=context)
    words = words.filter(pl.col("tag") != pretokenised.EMPTY_ELEMENT)
    return Parsed(pretokenised.with_gold_tags(words))


def _starts_sentence(sentence_end: SentenceEnd) -> pl.Expr:
    """Which lines start a sentence. Full stops are found later, among the words."""
    if sentence_end is SentenceEnd.LINE:
        return pl.repeat(True, pl.len())
    if sentence_end is SentenceEnd.BLANK_LINE:
        return (pl.col("text").str.strip_chars(" \t") == "") | pl.col("opens_block")
    return pl.col("opens_block")
