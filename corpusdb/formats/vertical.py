"""A token a line: the vertical format of CWB, Sketch Engine and TreeTagger, and CoNLL-2000 or CoNLL-2002 columns."""

import html
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import IO, ClassVar

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common import annotated
from corpusdb.formats.common.base import GLANCE, Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.formatters import Strand, document_openings, sentence_layout, woven_bytes
from corpusdb.formats.common.records import RESERVED
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.store.columns import LEMMA

MAX_COLUMNS = 12  # between spaces; a longer line is prose
_MARKUP = r"^ *<[/?!]?[A-Za-z-][^\t]*>[ \t]*$"
_ESCAPES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "'": "&apos;",
    "\t": "&#9;",
    "\n": "&#10;",
    "\r": "&#13;",
}
_CHUNK_LABEL = re.compile(r"O|[BIES]-\S+")
_HEADINGS = dict.fromkeys(["word", "form", "token"], "form") | {"lemma": "lemma"}
_HEADINGS |= dict.fromkeys(["tag", "pos", "upos", "xpos", "postag", "pos_tag"], "tag")
# A block ends after a sentence and the end tags that follow it, and only if the next block has a word for what is left.
_SENTENCE_END = rb"\n(?:[ \t]*|</s>[ \t]*)\n(?:</[^\n]*\n)*+(?!<g ?/>)"
_BEFORE_WORD = rb"(?=(?:<[^\n]*+\n|\s)*+[^\n]++\n)"
_CLOSE = b"</doc>\n"


@dataclass(frozen=True)
class Layout:
    """What a file's first lines show."""

    delimiter: str
    fields: list[str]  # form, tag, lemma and misc, in the file's order
    document: str  # the element that opens one
    marks_sentences: bool
    header: str | None  # the line that names the columns
    has_markup: bool


class Vertical(Format):
    name = "vertical"
    bytes_per_token = 16
    suffixes: ClassVar[tuple[str, ...]] = (".vrt", ".vert", ".vertical")

    def recognises(self, head: str) -> bool:
        if "\t" not in head and "<" not in head[:GLANCE]:
            return False
        if _named_fields(head):
            return True
        rows = _token_rows(head, "\t")
        if re.search(r"(?m)^<(s|doc|text)\b[^\t\n]*>$", head):
            return bool(rows) and sum(" " not in row[0].strip() and "<" not in row[0][:1] for row in rows) >= 0.9 * len(
                rows
            )
        return _are_columns(rows)

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        layout = _layout(annotated.head_of(file), self.name)
        ending = _SENTENCE_END if layout.marks_sentences else rb"\n[.!?][ \t][^\n]*\n(?=\w)"
        ending += _BEFORE_WORD * layout.has_markup
        return (replace(block, layout=layout) for block in annotated.sentence_blocks(file, source, size, ending))

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        return annotated.by_layout(blocks, context, _read)

    def render(self, passage: Passage) -> list[tuple[bool, Array]]:
        """Stretches of lines, each with whether it has the markup of its input."""
        tokens = passage.tokens
        if "markup_before" not in tokens.column_names:
            return [(False, self._with_our_markup(passage))]
        is_own = tokens["markup_before"].is_valid().to_numpy()
        stretches = []
        for first, last in itertools.pairwise([0, *np.flatnonzero(np.diff(is_own)) + 1, len(tokens)]):
            part = tokens.slice(first, last - first)
            if is_own[first]:
                before, after = (Strand.of(part[name]) for name in ("markup_before", "markup_after"))
                stretches.append((True, woven_bytes(before, *_columns(part), after)))
            else:
                stretches.append((False, self._with_our_markup(replace(passage, tokens=part))))
        return stretches

    def _with_our_markup(self, passage: Passage) -> Array:
        tokens, (bounds, last) = passage.tokens, sentence_layout(passage.tokens)
        firsts, documents = document_openings(passage)
        documents = documents.with_columns(id=pl.coalesce("id", pl.col("doc_id").cast(pl.String))).drop(
            "doc_id", "space_before", "detected_lang", strict=False
        )
        pairs = [
            f' {re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])", "_", c.name)}="' + _escaped(c.cast(pl.String), "'") + '"'
            for c in documents
        ]
        openings = (
            pl.select(pl.concat_str(pl.lit("</doc>\n<doc"), *pairs, pl.lit(">\n"), ignore_nulls=True)).to_series()
            if len(firsts)
            else pl.Series([], dtype=pl.String)
        )
        is_first = np.zeros(len(tokens), bool)
        is_first[bounds[:-1]] = True
        glue = Strand.of(tokens["space_after"]).map(
            lambda spaces: (spaces == "").replace_strict({True: "<g/>\n", False: ""})
        )
        return woven_bytes(
            Strand.sparse(len(tokens), firsts, openings),
            Strand.choice(is_first, "<s>\n"),
            *_columns(tokens),
            Strand.choice(last, "</s>\n"),
            glue,
        )

    def write(self, sink: IO[bytes], rendered: Iterable[list[tuple[bool, Array]]]) -> None:
        """Each document that we open closes the one before, so the first has a closing too many, the last too few."""
        is_open = False
        for is_own, data in itertools.chain.from_iterable(rendered):
            sink.write(_CLOSE * (is_open and is_own))
            sink.write(data[0 if is_open or is_own or data[: len(_CLOSE)].tobytes() != _CLOSE else len(_CLOSE) :].data)
            is_open = not is_own
        sink.write(_CLOSE * is_open)


class Columns(Vertical):
    """The same with spaces between the columns, and no markup."""

    name = "columns"
    suffixes = ()

    def recognises(self, head: str) -> bool:
        widths = {len(line.split()) for line in head[:GLANCE].split("\n", 8)[:-1]} - {0}
        return 0 < len(widths) <= 2 and max(widths) <= MAX_COLUMNS and _are_columns(_token_rows(head, " "))

    @property
    def can_write(self) -> bool:
        return False


def _columns(tokens: pa.Table) -> list[Strand]:
    """Word, tag and lemma: the order of TreeTagger and the Corpus Workbench."""
    columns = [tokens["form"], tokens["tag"], *([LEMMA.values(tokens)] if LEMMA.is_in(tokens) else [])]
    strands = [Strand.of(column).map(lambda values: _escaped(values, "\"'")) for column in columns]
    return [strand.wrapped(after="\t") for strand in strands[:-1]] + [strands[-1].wrapped(after="\n")]


def _with_markup(words: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """End tags, and whatever follows a block's last word, go with the word before; other lines with the next."""
    word_line = pl.when("word").then("line")
    rows = rows.with_columns(
        earlier=word_line.forward_fill().over("block"), later=word_line.backward_fill().over("block")
    )
    is_ending = pl.col("text").str.contains(r"^ *(</|<g ?/>|$)").cum_min().over("block", "earlier").cast(pl.Boolean)
    lines = rows.filter(~pl.col("word"), pl.col("markup") | pl.col("later").is_not_null())
    lines = lines.with_columns(is_after=pl.col("earlier").is_not_null() & (is_ending | pl.col("later").is_null()))
    for name, anchor, side in (
        ("markup_before", "later", ~pl.col("is_after")),
        ("markup_after", "earlier", pl.col("is_after")),
    ):
        joined = lines.filter(side).group_by("block", line=anchor).agg((pl.col("text") + "\n").str.join("").alias(name))
        words = words.join(joined, on=["block", "line"], how="left", maintain_order="left")
    return words.with_columns(pl.col("markup_before", "markup_after").fill_null(""))


def _escaped(values: pl.Series, spared: str) -> pl.Series:
    return values.str.replace_many(
        {character: entity for character, entity in _ESCAPES.items() if character not in spared}
    )


def _token_rows(head: str, delimiter: str) -> list[list[str]]:
    lines = [
        line
        for line in annotated.whole_lines(head)
        if line.strip() and not re.match(_MARKUP, line) and "-DOCSTART-" not in line
    ]
    return [line.split("\t") if delimiter == "\t" else line.split() for line in lines]


def _are_columns(rows: list[list[str]]) -> bool:
    """Nearly all lines have as many fields, a single word first, and something like a tag second or third."""
    widths = [len(row) for row in rows]
    usual = max(set(widths), key=widths.count, default=0)
    alike = [row for row in rows if len(row) == usual and len(row[0].split()) == 1]
    if usual < 2 or len(rows) < 2 or len(alike) < 0.95 * len(rows):
        return False
    return any(annotated.look_like_tags([(row[0], row[n]) for row in alike]) for n in range(1, min(usual, 3)))


def _named_fields(head: str) -> list[str] | None:
    """If the first line is a header with a word and its tag."""
    fields = [_HEADINGS.get(name.strip().lower(), "") for name in head.partition("\n")[0].split("\t")]
    if "form" not in fields or "tag" not in fields or "text" in head.partition("\n")[0].lower().split("\t"):
        return None
    return [field if field and field not in fields[:n] else f"column{n}" for n, field in enumerate(fields)] + ["misc"]


def _layout(head: str, name: str) -> Layout:
    delimiter = "\t" if name == "vertical" or "\t" in head else " "
    rows, fields = [row for row in _token_rows(head, delimiter) if len(row) > 2], ["form", "tag", "misc"]
    if rows and not all(_CHUNK_LABEL.fullmatch(row[2]) for row in rows):
        second, third = (sum(row[n][:2].lower() == row[0][:2].lower() for row in rows) for n in (1, 2))
        if max(second, third) > len(rows) / 2:
            fields = ["form", "lemma", "tag", "misc"] if second > third else ["form", "tag", "lemma", "misc"]
    document = re.search(r"(?m)^ *<(doc|text)[ >]", head)
    marks_sentences = bool(re.search(r"(?m)^ *<s[ >]|\S *\n[ \t]*\n\S", head))
    named, has_markup = _named_fields(head), delimiter == "\t" and bool(re.search(f"(?m){_MARKUP}", head))
    header = named and head.partition("\n")[0]
    opener = document[1] if document else "doc|text"
    return Layout(delimiter, named or fields, opener, marks_sentences, header or None, has_markup)


def _read(blocks: list[Block], context: ReadContext, layout: Layout) -> tuple[pl.DataFrame, pl.DataFrame]:
    text, is_vertical = pl.col("text"), layout.delimiter == "\t"
    rows = annotated.lines_of(blocks).with_columns(
        markup=text.str.contains(_MARKUP) & is_vertical, blank=text.str.strip_chars(" \t") == ""
    )
    opens = pl.col("markup") & text.str.contains(f"^ *<(?:{layout.document})[ >]") | text.str.starts_with("-DOCSTART-")
    rows = rows.with_columns(
        new_doc=opens, doc_id=annotated.doc_ids(opens), glue=pl.col("markup") & text.str.contains("^ *<g ?/>")
    )
    is_header = (text == layout.header) & (pl.col("line") == 1) if layout.header else pl.lit(False)
    rows = rows.filter(~is_header).with_columns(word=~(pl.col("markup") | pl.col("blank") | pl.col("new_doc")))
    breaks = (
        pl.col("blank")
        | pl.col("new_doc")
        | pl.col("opens")
        | pl.col("markup") & text.str.contains("^ *</?(?:s|p|doc|text)[ >]")
    )
    glued = (
        pl.when("glue")
        .then(True)
        .when("word")
        .then(False)
        .when("opens")
        .then(False)
        .backward_fill()
        .shift(-1)
        .fill_null(False)
    )
    rows = rows.with_columns(
        sentence=breaks.cum_sum(), space_after=pl.when(glued).then(pl.lit("")).otherwise(pl.lit(" "))
    )

    cells = text if is_vertical else text.str.strip_chars(" \t").str.replace_all("[ \t]+", "\t")
    words = rows.filter("word").with_columns(
        cells.str.splitn("\t", len(layout.fields)).struct.rename_fields(layout.fields).struct.unnest()
    )
    words = words.with_columns(pl.col(layout.fields).str.strip_chars(" ").replace("", None))
    if is_vertical:
        words = words.with_columns(
            pl.col(layout.fields).str.replace_many({entity: character for character, entity in _ESCAPES.items()})
        )
    if layout.has_markup:
        words = _with_markup(words, rows)
    if not layout.marks_sentences:
        words = annotated.split_at_stops(words)
    faults: annotated.Faults = [(pl.col("form").is_null(), "this line has no word. Put the word in the first column.")]
    faults += (
        []
        if is_vertical
        else [(pl.col("tag").is_null(), "one column, where the word and its tag are due. Add the tag.")]
    )
    marked = [
        {"doc_id": doc_id} | _attributes(line)
        for doc_id, line in rows.filter("new_doc").select("doc_id", "text").iter_rows()
    ]
    names = dict.fromkeys(["id", *(name for found in marked for name in found if name != "doc_id")], pl.String)
    return annotated.with_gold_tags(annotated.without_faults(words, faults, blocks, context)), pl.DataFrame(
        marked, {"doc_id": pl.Int64} | names
    )


def _attributes(line: str) -> dict[str, str]:
    found = re.findall(r"""([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))""", line)
    named = {name.lower(): html.unescape("".join(values)) for name, *values in found}
    return {f"meta_{name}" if name in RESERVED - {"id"} else name: value for name, value in named.items()}
