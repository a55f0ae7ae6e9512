"""CoNLL-U. Comments, range rows, empty nodes and the other fields of the input pass through to the output."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.formats.common import annotated
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext
from corpusdb.formats.common.formatters import Strand, sentence_layout, woven_by_sentence, woven_bytes
from corpusdb.inputs.streams import Input
from corpusdb.native.arrays import Array
from corpusdb.store.columns import LEMMA
from corpusdb.text.spelling import LINE_BREAK
from corpusdb.text.words import SPACES

FIELDS = ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc"]
_NEW_DOCUMENT = r"^#\s*newdoc\s*(?:$|[\s_]id\s*(?:=|$))"
# The format's own escapes, then \uXXXX for the white space that it has none for.
_ESCAPES = {"\\": r"\\", " ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p"}
_ESCAPES |= {space: rf"\u{ord(space):04X}" for space in SPACES if space not in _ESCAPES}


class Conllu(Format):
    name = "conllu"
    bytes_per_token = 60
    suffixes = (".conllu", ".conll-u", ".conllx")

    def recognises(self, head: str) -> bool:
        return bool(re.match(r"(?:[ \t]*(?:#.*)?\n)*+(?:1|0\.1|1-\d+)(?:\t[^\t\n]+){9}(?:\n|$)", head))

    def is_cut_off(self, last_line: bytes) -> bool:
        return last_line.count(b"\t") < len(FIELDS) - 1 or last_line.endswith(b"\t")

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        return annotated.sentence_blocks(file, source, size, rb"(?:\n|\A)[0-9][^\n]*+\n[ \t]*\n")

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        rows = _rows(blocks)
        new_docs = rows.filter("new_doc").select("doc_id", id=pl.col("text").str.extract(r"=\s*(.*\S)"))
        rows = annotated.without_faults(rows, _faults(), blocks, context)
        return annotated.annotated_batch(blocks, _words(rows), new_docs)

    def render(self, passage: Passage) -> Array:
        tokens = passage.tokens
        bounds, last = sentence_layout(tokens)
        form = Strand.of(tokens["form"]).map(lambda forms: forms.str.replace_all(LINE_BREAK, "").str.normalize("NFC"))
        space = Strand.of(tokens["space_after"])
        passes_through = "lines_before" in tokens.column_names or "head" in tokens.column_names
        strands = [Strand.of(tokens["lines_before"])] if "lines_before" in tokens.column_names else []
        if not passes_through:
            strands.append(_headers(passage, bounds, form, space.where(last, "")))
        strands += [Strand.counting(tokens["position"].to_numpy()).wrapped(after="\t"), form]
        stored = {name: tokens[name] for name in FIELDS[2:] if name in tokens.column_names}
        if "lemma" not in stored and LEMMA.is_in(tokens):
            stored["lemma"] = LEMMA.values(tokens)
        stored[passage.tag_column] = tokens["tag"]
        gap = ""  # empty fields ride on the next one
        for name in FIELDS[2:-1]:
            if name in stored:
                strands.append(Strand.of(stored[name], "_").wrapped(gap + "\t"))
            gap = "" if name in stored else gap + "\t_"
        if passes_through or "misc" in stored:
            misc = Strand.of(stored.get("misc", pa.nulls(len(tokens), pa.string())), "_")
        else:
            misc = space.map(_spacing)
        strands.append(misc.wrapped(gap + "\t", "\n"))
        if "lines_after" in tokens.column_names:
            strands.append(Strand.of(tokens["lines_after"]))
        return woven_bytes(*strands, Strand.choice(last, "\n"))


def _rows(blocks: list[Block]) -> pl.DataFrame:
    """One row per line that is not blank, with its fields, its kind, its sentence and its document."""
    text, field = pl.col("text"), pl.col("id")
    rows = annotated.lines_of(blocks).with_columns(
        blank=text.str.strip_chars() == "", comment=text.str.starts_with("#")
    )
    # A blank line ends a sentence only after a token line, so comments set apart belong to the next sentence.
    closes = pl.col("blank") & ~(pl.col("comment") | pl.col("blank")).shift(1, fill_value=True)
    rows = rows.with_columns(sentence=(closes | pl.col("opens")).cum_sum(), new_doc=text.str.contains(_NEW_DOCUMENT))
    rows = rows.with_columns(doc_id=annotated.doc_ids(pl.col("new_doc"))).filter(~pl.col("blank"))
    rows = rows.with_columns(text.str.splitn("\t", 10).struct.rename_fields(FIELDS).struct.unnest())
    rows = rows.with_columns(
        word=field.str.contains("^[1-9][0-9]{0,8}$"),
        range_start=field.str.extract("^([1-9][0-9]{0,8})-[1-9][0-9]{0,8}$").cast(pl.Int64),
        range_end=field.str.extract("^[1-9][0-9]{0,8}-([1-9][0-9]{0,8})$").cast(pl.Int64),
        node_of=field.str.extract(r"^([0-9]{1,9})\.[1-9][0-9]*$").cast(pl.Int64),
        starts=(pl.col("sentence") != pl.col("sentence").shift(1)).fill_null(True),
    )
    count = pl.col("word").cast(pl.Int64).cum_sum()
    rows = rows.with_columns(count=count, before=pl.when("starts").then(count - pl.col("word")).forward_fill())
    ends = pl.col("starts").shift(-1, fill_value=True)
    return rows.with_columns(
        seen=pl.col("count") - pl.col("before"),
        length=pl.when(ends).then("count").backward_fill() - pl.col("before"),
        covered_to=(pl.col("range_end") + pl.col("before")).forward_fill().fill_null(0),
    )


def _faults() -> annotated.Faults:
    text, field, token = pl.col("text"), pl.col("id"), ~pl.col("comment")
    seen, start, end = pl.col("seen"), pl.col("range_start"), pl.col("range_end")
    fields = text.str.count_matches("\t", literal=True) + 1
    known = pl.col("word") | start.is_not_null() | pl.col("node_of").is_not_null()
    overlaps = pl.col("covered_to").shift(1) > pl.col("count")
    return [
        (token & (fields != 10), pl.format("{} fields, where CoNLL-U has 10. Put one tab between fields.", fields)),
        (
            token & (text.str.contains(r"\t\t|\t$") | (pl.col("form").str.strip_chars() == "")),
            "an empty field. Write _.",
        ),
        (token & ~known, pl.format('"{}" is no word id. Write 3, a range such as 3-4, or an empty node 3.1.', field)),
        (
            pl.col("word") & (field != seen.cast(pl.String)),
            pl.format("word {} stands where {} is due. Renumber, or put a blank line between sentences.", field, seen),
        ),
        (
            start.is_not_null() & ((start != seen + 1) | (end < start) | (end > pl.col("length")) | overlaps),
            pl.format("the range {} does not match the words below it. Mend the range.", field),
        ),
        (pl.col("node_of") != seen, pl.format("the empty node {} is out of place. Move it after its word.", field)),
        (~token & token.shift(1) & ~pl.col("starts"), "a comment inside a sentence. Move it above the first word."),
        (pl.col("length") == 0, "a sentence with no words. Remove it."),
    ]


def _words(rows: pl.DataFrame) -> pl.DataFrame:
    """The word rows, with the other lines attached to them and the white space worked out."""
    trailing = pl.col("seen") == pl.col("length")
    others = rows.filter(~pl.col("word")).select(
        count=pl.col("count") + (~trailing).cast(pl.Int64), text=pl.col("text") + "\n", after=trailing
    )
    is_range = pl.col("range_end").is_not_null()
    ranges = rows.filter(is_range).select(
        count="covered_to", range_form="form", range_misc="misc", range_row=pl.col("line")
    )
    words = rows.filter("word")
    for name, part in ("lines_before", others.filter(~pl.col("after"))), ("lines_after", others.filter("after")):
        lines = part.group_by("count").agg(pl.col("text").str.join("").alias(name))
        words = words.join(lines, on="count", how="left", maintain_order="left")
    # The words of a range touch if they spell it (do + n't), and the range row says what follows the last one.
    spelled = (
        words.filter(pl.col("count") <= pl.col("covered_to"))
        .group_by(count="covered_to")
        .agg(joined=pl.col("form").str.join(""))
    )
    ranges = ranges.join(spelled, on="count").select(
        "range_misc", covered_to="count", spelled=pl.col("joined") == pl.col("range_form")
    )
    words = words.join(ranges, on="covered_to", how="left", maintain_order="left")
    misc = (
        pl.when(pl.col("count") == pl.col("covered_to"))
        .then(pl.col("range_misc") + "|" + pl.col("misc"))
        .otherwise("misc")
    )
    touches = misc.str.contains(r"(?:^|\|)SpaceAfter=No(?:\||$)") | (pl.col("count") < pl.col("covered_to")) & pl.col(
        "spelled"
    )
    written = misc.str.extract(r"(?:^|\|)SpacesAfter=([^|]*)").str.replace_many(list(_ESCAPES.values()), list(_ESCAPES))
    return words.with_columns(pl.when(pl.col(name) != "_").then(name) for name in FIELDS[2:]).with_columns(
        space_after=words.select(pl.when(touches).then(pl.lit("")).otherwise(written.fill_null(" "))).to_series()
    )


def _spacing(spaces: pl.Series) -> pl.Series:
    escaped = "SpacesAfter=" + spaces.str.replace_many(list(_ESCAPES), list(_ESCAPES.values()))
    return escaped.replace({"SpacesAfter=": "SpaceAfter=No", r"SpacesAfter=\s": "_"})


def _headers(passage: Passage, bounds: Array, form: Strand, space: Strand) -> Strand:
    """The comments above each sentence."""
    firsts = bounds[:-1]
    text = woven_by_sentence(bounds, form, space.map(lambda s: s.str.replace(r"(?s)^.+$", " ")))
    sentences = pl.DataFrame({name: passage.tokens[name].to_numpy()[firsts] for name in ("doc_id", "sentence")})
    names = pl.DataFrame(passage.documents.select(["doc_id", "id"]))
    sentences = sentences.join(names, on="doc_id", how="left", maintain_order="left").with_columns(text=text)
    own_id = pl.col("id").str.replace_all(rf"[\s{SPACES}]+", " ").str.strip_chars().str.normalize("NFC")
    name = pl.when(own_id != "").then(own_id).otherwise(pl.col("doc_id").cast(pl.String))
    new_doc = pl.when(pl.col("sentence") == 1).then(pl.format("# newdoc id = {}\n", name)).otherwise(pl.lit(""))
    header = pl.format("{}# sent_id = {}-{}\n# text = {}\n", new_doc, "doc_id", "sentence", "text")
    return Strand.sparse(len(passage.tokens), firsts.astype(np.int64), sentences.select(header).to_series())
