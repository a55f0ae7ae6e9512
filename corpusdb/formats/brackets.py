"""Parse trees in Penn brackets. A leaf is `(TAG word)` or `(TAG word lemma)`; empty elements are no words.

The text is split into *atoms*: brackets, and the strings between them. Only the leaves are kept.
"""

import re
from collections.abc import Iterator

import polars as pl

from corpusdb.formats.common import pretokenised
from corpusdb.formats.common.base import Batch, Block, Format, ReadContext
from corpusdb.formats.common.blocks import sentence_blocks
from corpusdb.formats.common.pretokenised import Fault, starts_run
from corpusdb.inputs.streams import Input

_BANNER = "*x*"  # starts each line of the Treebank's copyright notice
_EMPTY_WORD = "*0*"  # an empty element that some treebanks give an ordinary tag
# Perhaps a banner, then opening brackets with their labels, down to a first leaf.
_START_OF_FILE = re.compile(r"(?:\s|\*x\*.*)*+(?:\(\s*[^\s()]*\s*)+\([^\s()]+ [^\s()]+( [^\s()]+)?\)\s*[()]")
_START_CHARS = 4_000  # within which that leaf must come
_END_OF_TREE = rb"\)[ \t]*\n\s*(?<=\n)(?=\()"  # a closing bracket, and then an opening one in the first column
# An atom's `step` is what it does to the depth.
_OPENS = 1
_STRING = 0
_CLOSES = -1


class Brackets(Format[bytes]):
    name = "brackets"
    bytes_per_token = 25
    suffixes = (".mrg", ".tbf", ".ptb")
    clue = r"^\s*[(*]"

    def recognises(self, head: str) -> bool:
        return bool(_START_OF_FILE.match(head[:_START_CHARS]))

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        return sentence_blocks(file, source, size, ending=_END_OF_TREE)

    def read(self, blocks: list[Block[bytes]], context: ReadContext) -> Batch:
        atoms = _mark_leaves(_mark_trees(_atoms_of(blocks)))
        atoms = pretokenised.without_faults(atoms, _faults(), blocks=blocks, context=context)
        is_empty = (pl.col("tag") == pretokenised.EMPTY_ELEMENT) | (pl.col("atom") == _EMPTY_WORD)
        words = atoms.filter("is_word", ~is_empty).with_columns(form="atom")
        return pretokenised.words_batch(blocks, pretokenised.with_gold_tags(words))


def _atoms_of(blocks: list[Block[bytes]]) -> pl.DataFrame:
    """A row for each `atom`, with its `step` and the columns of its line."""
    lines = pretokenised.lines_of(blocks).filter(~pl.col("text").str.starts_with(_BANNER))
    lines = lines.with_columns(doc_id="opening_doc_id", atom=pl.col("text").str.extract_all(r"[()]|[^ \t()]+"))
    atoms = lines.explode("atom").drop_nulls("atom")
    opens = (pl.col("atom") == "(").cast(pl.Int32)
    closes = (pl.col("atom") == ")").cast(pl.Int32)
    return atoms.with_columns(step=opens - closes)


def _mark_trees(atoms: pl.DataFrame) -> pl.DataFrame:
    """Add the `depth` after each atom, and its tree as `sentence`.

    The depth starts again from 0 at a bracket in the first column, so that a broken tree spoils no other.
    """
    step = pl.col("step")
    opens_in_first_column = starts_run("line") & pl.col("text").str.starts_with("(")
    restarts = (opens_in_first_column & (step.shift(1) == _CLOSES)) | starts_run("block")
    atoms = atoms.with_columns(stretch=restarts.cum_sum())
    atoms = atoms.with_columns(depth=step.cum_sum().over("stretch"))
    depth_before = pl.col("depth") - step
    starts_tree = (depth_before == 0) | starts_run("stretch")
    return atoms.with_columns(sentence=starts_tree.cum_sum())


def _mark_leaves(atoms: pl.DataFrame) -> pl.DataFrame:
    """Add `is_word`, which is true for the word of a leaf, and such a word's `tag` and `lemma`."""
    atom = pl.col("atom")
    step = pl.col("step")
    follows_tag = (step.shift(2) == _OPENS) & (step.shift(1) == _STRING)
    precedes_string = step.shift(-1) == _STRING
    ends_leaf = (step.shift(-1) == _CLOSES) | (precedes_string & (step.shift(-2) == _CLOSES))
    return atoms.with_columns(
        is_word=(step == _STRING) & follows_tag & ends_leaf,
        tag=atom.shift(1),
        lemma=pl.when(precedes_string).then(atom.shift(-1)),
    )


def _faults() -> list[Fault]:
    is_unbalanced = (pl.col("depth").last().over("sentence") != 0) | (pl.col("depth") < 0)
    is_label = pl.col("step").shift(1) == _OPENS
    is_lemma = pl.col("is_word").shift(1)
    has_place = (pl.col("is_word") | is_lemma | is_label).fill_null(False)
    is_stray = (pl.col("step") == _STRING) & ~has_place
    quoted = pl.col("atom").str.head(pretokenised.QUOTED_CHARS)
    return [
        Fault(
            is_unbalanced, "this tree's brackets do not balance. Close them, and indent all but a tree's first line."
        ),
        Fault(is_stray, pl.format('"{}" stands outside a leaf. Write each word as (TAG word).', quoted)),
    ]
