"""From lines of a known layout to words and documents. Markup is kept with its neighbouring words, for export."""

import html
import re

import polars as pl

from corpusdb.formats.common import pretokenised
from corpusdb.formats.common.base import Block, ReadContext
from corpusdb.formats.common.pretokenised import Fault, Parsed
from corpusdb.formats.common.records import RESERVED
from corpusdb.formats.vertical.layout import Layout
from corpusdb.formats.vertical.syntax import DOCSTART, EDGE_SPACE, ENTITIES, MARKUP_LINE

# A blank line or </s>, and the end tags after it; but not where glue ties it to what follows.
_MARKED_SENTENCE_END = rb"\n(?:[ \t]*|</s>[ \t]*)\n(?:</[^\n]*\n)*+(?!<g ?/>)"
_FULL_STOP_LINE = rb"\n[.!?][ \t][^\n]*\n(?=\w)"
_WORD_FOLLOWS = rb"(?=(?:<[^\n]*+\n|\s)*+[^\n]++\n)"
# A name, and a value in any quotes. `\w` would not do for the name, as it lacks the vowel signs of Hindi or Thai.
_ATTRIBUTE = re.compile(r"""([^\s"'<>=/,;]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""")
_CHARACTER_OF_ENTITY = {entity: character for character, entity in ENTITIES.items()} | {EDGE_SPACE: " "}


def block_ending(layout: Layout) -> bytes:
    """A regular expression for where a block may end: after a sentence."""
    ending = _MARKED_SENTENCE_END if layout.marks_sentences else _FULL_STOP_LINE
    if layout.has_markup:  # markup is stored with a word, so the next block must have one
        ending += _WORD_FOLLOWS
    return ending


def parse_lines(blocks: list[Block[bytes]], context: ReadContext, layout: Layout) -> Parsed:
    """The words and the declared documents of blocks that share a layout."""
    lines = _classify_lines(blocks, layout)
    lines = lines.with_columns(sentence=_breaks_sentence().cum_sum(), space_after=_space_after())
    words = _split_fields(lines.filter("is_word"), layout)
    if layout.has_markup:
        words = _attach_markup(words, lines)
    if not layout.marks_sentences:
        words = pretokenised.split_at_stops(words)
    words = pretokenised.without_faults(words, _faults(layout), blocks=blocks, context=context)
    return Parsed(pretokenised.with_gold_tags(words), _declared_documents(lines))


def _classify_lines(blocks: list[Block[bytes]], layout: Layout) -> pl.DataFrame:
    """A row for each line but the header, with its `doc_id` and what kind of line it is."""
    text = pl.col("text")
    lines = pretokenised.lines_of(blocks).with_columns(
        is_markup=text.str.contains(MARKUP_LINE) & layout.has_tabs,
        is_blank=text.str.strip_chars(" \t") == "",
    )
    starts_document = _is_markup_like(f"<(?:{layout.document_element})[ >]") | text.str.starts_with(DOCSTART)
    lines = lines.with_columns(
        starts_document=starts_document,
        doc_id=pretokenised.doc_ids(starts_document),
        is_glue=_is_markup_like("<g ?/>"),
    )
    if layout.header:
        is_header = (text == layout.header) & (pl.col("line") == 1)
        lines = lines.filter(~is_header)
    return lines.with_columns(is_word=~(pl.col("is_markup") | pl.col("is_blank") | pl.col("starts_document")))


def _is_markup_like(start: str) -> pl.Expr:
    """Whether a line is markup, and starts with a match of this regular expression."""
    return pl.col("is_markup") & pl.col("text").str.contains(f"^ *{start}")


def _breaks_sentence() -> pl.Expr:
    is_boundary_tag = _is_markup_like("</?(?:s|p|doc|text)[ >]")
    return pl.col("is_blank") | pl.col("starts_document") | pl.col("opens_block") | is_boundary_tag


def _space_after() -> pl.Expr:
    """Nothing if glue comes after a line and before the next word of its block; otherwise a space."""
    ends_search = pl.col("is_word") | pl.col("opens_block")
    glue_from_here = pl.when("is_glue").then(True).when(ends_search).then(False).backward_fill()
    is_glued = glue_from_here.shift(-1).fill_null(False)
    return pl.when(is_glued).then(pl.lit("")).otherwise(pl.lit(" "))


def _split_fields(words: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Add a column for each of the layout's fields. An empty cell is null."""
    tabbed = pl.col("text")
    if not layout.has_tabs:
        tabbed = tabbed.str.strip_chars(" \t").str.replace_all("[ \t]+", "\t")
    cells = tabbed.str.splitn("\t", len(layout.fields)).struct.rename_fields(layout.fields)
    words = words.with_columns(cells.struct.unnest())
    words = words.with_columns(pl.col(layout.fields).str.strip_chars(" ").replace("", None))
    if layout.has_tabs:
        words = words.with_columns(pl.col(layout.fields).str.replace_many(_CHARACTER_OF_ENTITY))
    return words


def _attach_markup(words: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Keep the lines between words as their `markup_before` and `markup_after`.

    The end tags, glue and blank lines that come straight after a word go with that word, as does whatever follows a
    block's last word. All other lines go with the next word.
    """
    word_line = pl.when("is_word").then("line")
    lines = lines.with_columns(
        previous_word=word_line.forward_fill().over("block"),
        next_word=word_line.backward_fill().over("block"),
    )
    precedes_word = pl.col("next_word").is_not_null()
    between = lines.filter(~pl.col("is_word"), pl.col("is_markup") | precedes_word)

    is_closing = pl.col("text").str.contains(r"^ *(</|<g ?/>|$)")
    all_closing_so_far = is_closing.cum_min().over("block", "previous_word").cast(pl.Boolean)
    goes_with_previous = pl.col("previous_word").is_not_null() & (all_closing_so_far | ~precedes_word)
    between = between.with_columns(goes_with_previous=goes_with_previous)
    before = between.filter(~pl.col("goes_with_previous")).select("block", "text", line="next_word")
    after = between.filter("goes_with_previous").select("block", "text", line="previous_word")

    for name, markup in {"markup_before": before, "markup_after": after}.items():
        joined = markup.group_by("block", "line").agg((pl.col("text") + "\n").str.join("").alias(name))
        words = words.join(joined, on=["block", "line"], how="left", maintain_order="left")
    return words.with_columns(pl.col("markup_before", "markup_after").fill_null(""))


def _faults(layout: Layout) -> list[Fault]:
    faults = [Fault(pl.col("form").is_null(), "this line has no word. Put the word in the first column.")]
    if not layout.has_tabs:
        faults.append(Fault(pl.col("tag").is_null(), "one column, where the word and its tag are due. Add the tag."))
    return faults


def _declared_documents(lines: pl.DataFrame) -> pl.DataFrame:
    """A row for each line that opens a document: its `doc_id`, and its attributes as `id` and metadata."""
    openings = lines.filter("starts_document").select("doc_id", "text")
    documents = [{"doc_id": doc_id, **_attributes(text)} for doc_id, text in openings.iter_rows()]
    schema: dict[str, type[pl.DataType]] = {"doc_id": pl.Int64, "id": pl.String}
    for document in documents:
        for name in document:
            schema.setdefault(name, pl.String)
    return pl.DataFrame(documents, schema)


def _attributes(start_tag: str) -> dict[str, str]:
    attributes = {}
    for given_name, double_quoted, single_quoted, unquoted in _ATTRIBUTE.findall(start_tag):
        name = given_name.lower()
        attributes[name] = html.unescape(double_quoted or single_quoted or unquoted)
    return {_column_name(name): value for name, value in attributes.items()}


def _column_name(attribute: str) -> str:
    is_taken = attribute in RESERVED and attribute != "id"
    return f"meta_{attribute}" if is_taken else attribute
