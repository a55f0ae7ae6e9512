"""Parse trees in Penn brackets. A leaf is `(TAG word)` or `(TAG word lemma)`; empty elements are no words."""

import re
from collections.abc import Iterator

import polars as pl

from corpusdb.formats.common import annotated
from corpusdb.formats.common.base import Batch, Block, Format, ReadContext
from corpusdb.inputs.streams import Input


class Brackets(Format):
    name = "brackets"
    bytes_per_token = 25
    suffixes = (".mrg", ".tbf", ".ptb")

    def recognises(self, head: str) -> bool:
        return bool(
            re.match(r"(?:\s|\*x\*.*)*+(?:\(\s*[^\s()]*\s*)+\([^\s()]+ [^\s()]+( [^\s()]+)?\)\s*[()]", head[:4000])
        )

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block]:
        return annotated.sentence_blocks(file, source, size, rb"\)[ \t]*\n\s*(?<=\n)(?=\()")

    def read(self, blocks: list[Block], context: ReadContext) -> Batch:
        atom, step = pl.col("atom"), pl.col("step")
        rows = annotated.lines_of(blocks).filter(~pl.col("text").str.starts_with("*x*"))  # the Treebank's banner
        rows = (
            rows.with_columns(doc_id="opening", atom=pl.col("text").str.extract_all(r"[()]|[^ \t()]+"))
            .explode("atom")
            .drop_nulls("atom")
        )
        rows = rows.with_columns(step=(atom == "(").cast(pl.Int32) - (atom == ")").cast(pl.Int32))
        # A bracket in the first column opens a tree whatever the depth, so that a broken tree spoils no other.
        is_first = (pl.col("line") != pl.col("line").shift(1)).fill_null(True) & pl.col("text").str.starts_with("(")
        rows = rows.with_columns(
            run=(is_first & (step.shift(1) == -1) | (pl.col("block") != pl.col("block").shift(1)))
            .fill_null(True)
            .cum_sum()
        )
        rows = rows.with_columns(depth=step.cum_sum().over("run"))
        starts = (pl.col("depth") - step == 0) | (pl.col("run") != pl.col("run").shift(1))
        before, after = [step.shift(n) for n in (3, 2, 1)], [step.shift(-n) for n in (1, 2)]
        rows = rows.with_columns(
            sentence=starts.cum_sum(),
            is_leaf=(step == 0)
            & (before[1] == 1)
            & (before[2] == 0)
            & ((after[0] == -1) | (after[0] == 0) & (after[1] == -1)),
            tag=atom.shift(1),
            lemma=pl.when(after[0] == 0).then(atom.shift(-1)),
        )
        stray = (step == 0) & ~(pl.col("is_leaf") | pl.col("is_leaf").shift(1) | (before[2] == 1)).fill_null(False)
        unbalanced = (pl.col("depth").last().over("sentence") != 0) | (pl.col("depth") < 0)
        faults: annotated.Faults = [
            (unbalanced, "this tree's brackets do not balance. Close them, and indent all but a tree's first line."),
            (stray, pl.format('"{}" stands outside a leaf. Write each word as (TAG word).', atom.str.head(60))),
        ]
        words = annotated.without_faults(rows, faults, blocks, context)
        words = words.filter("is_leaf", pl.col("tag") != annotated.EMPTY_ELEMENT, atom != "*0*")
        return annotated.annotated_batch(blocks, annotated.with_gold_tags(words.with_columns(form=atom)))
