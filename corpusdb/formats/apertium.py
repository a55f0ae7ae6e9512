"""The Apertium stream: `^surface/reading/reading$` in, `^reading$` out. What is between units passes through."""

import re
from collections.abc import Iterator

import numpy as np
import polars as pl
import pyarrow as pa

from corpusdb.errors import InputError
from corpusdb.formats.common.base import Batch, Block, Format, Passage, ReadContext, split_blocks
from corpusdb.formats.common.formatters import Strand, document_openings, woven_bytes
from corpusdb.inputs.streams import Input
from corpusdb.languages.tagsets import TagMap
from corpusdb.native.arrays import Array, dictionary_array, dictionary_encode, offsets_of
from corpusdb.store.columns import LEMMA, READINGS
from corpusdb.store.shards import IDS_PER_SOURCE
from corpusdb.text import readings
from corpusdb.text.sentences import offsets_from_ends
from corpusdb.text.tokeniser import token_table

_BLANK = r"(?:[^\^\\\[]|\\.|\[(?:[^\]\\]|\\.)*\])*"
_UNIT = r"\^(?:[^$\^\\]|\\.)+\$"
_WHOLE_BLANK = re.compile(_BLANK.replace("*", "*+").encode(), re.DOTALL)
# White space and [superblanks], then perhaps the start of another, or of a unit.
_ONLY_BLANKS = re.compile(rb"(?s)(?:\s|\[(?:[^\]\\]++|\\.)*+\])*+(?:\[(?:[^\]\\]++|\\.)*+\\?|\^[^$\n]{0,1000})?")
_SPECIAL = r"([\[\]\\/@<>^${}*])"
_LONGEST_SEARCH = 1 << 20  # bytes with no sentence end, after which a block is cut between any two units


class Apertium(Format):
    name = "apertium"
    bytes_per_token = 40
    suffixes = (".apertium",)
    keeps_blanks = True

    def closes_document(self, block: Block) -> bool:
        return block.data.endswith(b"\0")

    def recognises(self, head: str) -> bool:
        if "^" not in head:
            return False
        unit = r"\^(?:[^$\^\\\n]|\\.)*?(?:<[\w@:-]+>(?:#[^$\^\n]*)?|(?:/|(?<=\^))\*[^$\^\n]+)\$"
        return bool(re.match(rf"(?s){_BLANK.replace('*', '*+')}{unit}", head))

    def may_open(self, head: bytes) -> bool:
        return bool(_ONLY_BLANKS.fullmatch(head))

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        return split_blocks(file.pieces(), file, source, size, _last_cut, "a unit or a blank")

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        leading = [_WHOLE_BLANK.match(block.data).group() for block in blocks]  # type: ignore[union-attr]
        bodies = pl.Series(
            [block.data[len(blank) :] for block, blank in zip(blocks, leading, strict=True)], dtype=pl.Binary
        )
        found = bodies.cast(pl.String).str.extract_all(f"(?s){_UNIT}{_BLANK}")
        for number in (found.list.eval(pl.element().str.len_bytes()).list.sum() != bodies.bin.size()).arg_true():
            context.reject(blocks[number].source, _fault(blocks[number]))
        ids, distinct = dictionary_encode(found.explode().drop_nulls().to_arrow())
        parts = (
            pl.Series(distinct, dtype=pl.String)
            .str.extract_groups(r"(?s)^\^(?<surface>(?:[^$/\\]|\\.)*)/?(?<readings>(?:[^$\\]|\\.)*)\$(?<blank>.*)$")
            .struct.unnest()
        )
        surface, given = pl.col("surface"), pl.col("readings")
        lemma = surface.str.extract(r"(?s)^\*?((?:[^<\\]|\\.)+)")  # a unit that is already disambiguated has no surface
        parts = parts.select(
            "blank",
            form=pl.when((given == "") | (surface == ""))
            .then(pl.coalesce(lemma, pl.lit("_")))
            .otherwise(surface)
            .str.replace_all(r"(?s)\\(.)", "$1"),
            readings=pl.when(given == "").then(surface).otherwise(given),
        )
        doc_ids = np.array([b.opening_doc_id for b in blocks], np.int64)
        doc_bounds = offsets_of(found.list.len().to_numpy())
        ends = (parts["readings"].str.contains("<sent>", literal=True) | parts["blank"].str.contains("\0")).to_numpy()[
            ids
        ]
        ends[doc_bounds[doc_bounds > 0] - 1] = True
        widths = (parts["form"].str.len_chars() + parts["blank"].str.len_chars()).to_numpy()[ids]
        columns = [dictionary_encode(parts[name].to_arrow()) for name in ("form", "blank", "readings")]
        form, blank, analyses = (dictionary_array(numbers[ids], values) for numbers, values in columns)
        before = [blank.decode() for blank in leading]
        tokens = token_table(
            doc_ids, doc_bounds, offsets_from_ends(ends), widths, np.array([len(b) for b in before]), form, blank
        )
        documents = pa.table(
            {"doc_id": doc_ids, "id": pa.nulls(len(blocks), pa.string()), "space_before": pa.array(before, pa.string())}
        )
        return Batch(tokens.append_column(READINGS, analyses), documents.filter(doc_ids % IDS_PER_SOURCE > 0))

    def render(self, passage: Passage) -> Array:
        tokens, tag = passage.tokens, Strand.of(passage.tokens["tag"])
        if not len(tokens):
            return np.frombuffer("".join(passage.documents["space_before"].to_pylist()).encode(), np.uint8)
        firsts, documents = document_openings(passage)
        opening = Strand.sparse(len(tokens), firsts, documents["space_before"])
        if READINGS in tokens.column_names:
            units = [_chosen(Strand.of(tokens[READINGS]), tag).wrapped("^", "$")]
        else:
            columns = [tokens["form"], *([LEMMA.values(tokens)] if LEMMA.is_in(tokens) else [])]
            form, *lemma, symbol = (
                strand.map(lambda v: v.str.replace_all(_SPECIAL, r"\$1")) for strand in (*map(Strand.of, columns), tag)
            )
            units = [form.wrapped("^"), *(strand.wrapped("/") for strand in lemma), symbol.wrapped("<", ">$")]
        return woven_bytes(opening, *units, Strand.of(tokens["space_after"]))


def _last_cut(data: bytes) -> int:
    if data.endswith(b"\0"):  # the null-flush convention: answer now
        return len(data)
    for mark in (b"<sent>$", b">$")[: 1 + (len(data) > _LONGEST_SEARCH)]:
        at = len(data)
        while (at := data.rfind(mark, max(0, len(data) - _LONGEST_SEARCH), at)) >= 0:
            end = _WHOLE_BLANK.match(data, at + len(mark)).end()  # type: ignore[union-attr]
            if data[end : end + 1] == b"^":
                return end
    return 0


def _fault(block: Block) -> InputError:
    good = re.match(f"(?s){_BLANK}(?:{_UNIT}{_BLANK})*".replace("*", "*+").encode(), block.data)
    line = block.line + block.data.count(b"\n", 0, good.end() if good else 0)
    return InputError(
        block.name, line, "a ^unit$ or [blank] is empty or not closed. Escape ^ and [ in text with a backslash."
    )


def _chosen(given: Strand, tag: Strand) -> Strand:
    """The first reading with the model's tag; else with the same part of speech; else the first."""
    pairs = pa.array(given.ids.astype(np.int64) * len(tag.values) + tag.ids).dictionary_encode()
    numbers, tags = np.divmod(pairs.dictionary.to_numpy(), len(tag.values))
    options, coarse = readings.one_per_row(given.values.gather(numbers)), TagMap.load("upos")
    wanted = tag.values.gather(tags).gather(options["row"])
    fit = 2 * (options["tag"] == wanted).fill_null(False).cast(pl.Int8) + (
        coarse(options["tag"]) == coarse(wanted)
    ).fill_null(False).cast(pl.Int8)
    best = (
        options.with_columns(fit=fit)
        .sort("row", -pl.col("fit"), maintain_order=True)
        .unique("row", keep="first", maintain_order=True)
    )
    return Strand(pairs.indices.to_numpy(), best["reading"])
