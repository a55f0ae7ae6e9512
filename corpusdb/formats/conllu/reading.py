"""From CoNLL-U to token rows.

A line that is no comment is a *token line*, and its id shows which kind it is:

    3     a word
    3-4   a range: one written token, such as "don't", that is split into the words below it
    3.1   an empty node, after word 3

Only words become tokens. The other lines are kept as text in their neighbours' `lines_before` and `lines_after`.
"""

import polars as pl

from corpusdb.formats.common import pretokenised
from corpusdb.formats.common.base import Batch, Block, ReadContext
from corpusdb.formats.common.pretokenised import Fault, starts_run
from corpusdb.formats.conllu.fields import EMPTY, FIELDS, OPTIONAL_FIELDS, UNESCAPES

_NEW_DOCUMENT = r"^#\s*newdoc\s*(?:$|[\s_]id\s*(?:=|$))"
_WORD_ID = "[1-9][0-9]{0,8}"


def read_sentences(blocks: list[Block[bytes]], context: ReadContext) -> Batch:
    rows = _count_words(_split_fields(_sentence_lines(blocks)))
    documents = rows.filter("starts_document").select("doc_id", id=pl.col("text").str.extract(r"=\s*(.*\S)"))
    rows = pretokenised.without_faults(rows, _faults(), blocks=blocks, context=context)
    words = _attach_other_lines(rows.filter("is_word"), rows)
    words = _attach_ranges(words, rows)
    words = words.with_columns(space_after=_space_after())
    words = words.with_columns(pl.when(pl.col(name) != EMPTY).then(name) for name in OPTIONAL_FIELDS)
    return pretokenised.words_batch(blocks, words, documents)


def _sentence_lines(blocks: list[Block[bytes]]) -> pl.DataFrame:
    """A row for each line that is not blank, with its `sentence` and `doc_id`."""
    text = pl.col("text")
    lines = pretokenised.lines_of(blocks).with_columns(
        is_blank=text.str.strip_chars() == "",
        is_comment=text.str.starts_with("#"),
        starts_document=text.str.contains(_NEW_DOCUMENT),
    )
    # A blank line ends a sentence only after a token line, so comments set apart belong to the next sentence.
    is_token_line = ~(pl.col("is_comment") | pl.col("is_blank"))
    ends_sentence = pl.col("is_blank") & is_token_line.shift(1, fill_value=False)
    lines = lines.with_columns(
        sentence=(ends_sentence | pl.col("opens_block")).cum_sum(),
        doc_id=pretokenised.doc_ids(pl.col("starts_document")),
    )
    return lines.filter(~pl.col("is_blank"))


def _split_fields(rows: pl.DataFrame) -> pl.DataFrame:
    """Add the ten fields, and what the id says: `is_word`, `range_start` and `range_end`, or `empty_node_after`."""
    fields = pl.col("text").str.splitn("\t", len(FIELDS)).struct.rename_fields(FIELDS)
    rows = rows.with_columns(fields.struct.unnest())
    id_field = pl.col("id")
    return rows.with_columns(
        is_word=id_field.str.contains(f"^{_WORD_ID}$"),
        range_start=id_field.str.extract(f"^({_WORD_ID})-{_WORD_ID}$").cast(pl.Int64),
        range_end=id_field.str.extract(f"^{_WORD_ID}-({_WORD_ID})$").cast(pl.Int64),
        empty_node_after=id_field.str.extract(r"^([0-9]{1,9})\.[1-9][0-9]*$").cast(pl.Int64),
        starts_sentence=starts_run("sentence"),
    )


def _count_words(rows: pl.DataFrame) -> pl.DataFrame:
    """Add these counts of words, which let checks and joins work on all the sentences at once:

    word_number      in the whole frame, up to and including this row; so it identifies a word
    words_so_far     the same within the sentence; so it is what a word's id should be
    sentence_length  in the whole sentence
    range_last_word  the `word_number` at which the latest range ends; 0 before the first
    """
    word_number = pl.col("is_word").cast(pl.Int64).cum_sum()
    before_sentence = pl.when("starts_sentence").then(word_number - pl.col("is_word")).forward_fill()
    rows = rows.with_columns(word_number=word_number, before_sentence=before_sentence)
    ends_sentence = pl.col("starts_sentence").shift(-1, fill_value=True)
    last_word = pl.when(ends_sentence).then("word_number").backward_fill()
    return rows.with_columns(
        words_so_far=pl.col("word_number") - pl.col("before_sentence"),
        sentence_length=last_word - pl.col("before_sentence"),
        range_last_word=(pl.col("range_end") + pl.col("before_sentence")).forward_fill().fill_null(0),
    )


def _faults() -> list[Fault]:
    """What can be wrong with a line, in the order in which it is best explained."""
    text = pl.col("text")
    id_field = pl.col("id")
    words_so_far = pl.col("words_so_far")
    is_token_line = ~pl.col("is_comment")
    is_range = pl.col("range_start").is_not_null()
    field_count = text.str.count_matches("\t", literal=True) + 1
    has_empty_field = text.str.contains(r"\t\t|\t$") | (pl.col("form").str.strip_chars() == "")
    has_valid_id = pl.col("is_word") | is_range | pl.col("empty_node_after").is_not_null()
    range_is_misplaced = (
        (pl.col("range_start") != words_so_far + 1)
        | (pl.col("range_end") < pl.col("range_start"))
        | (pl.col("range_end") > pl.col("sentence_length"))
        | (pl.col("range_last_word").shift(1) > pl.col("word_number"))  # the range before has not ended
    )
    misnumbered = "word {} stands where {} is due. Renumber, or put a blank line between sentences."
    return [
        Fault(
            is_token_line & (field_count != len(FIELDS)),
            pl.format("{} fields, where CoNLL-U has 10. Put one tab between fields.", field_count),
        ),
        Fault(is_token_line & has_empty_field, "an empty field. Write _."),
        Fault(
            is_token_line & ~has_valid_id,
            pl.format('"{}" is no word id. Write 3, a range such as 3-4, or an empty node 3.1.', id_field),
        ),
        Fault(
            pl.col("is_word") & (id_field != words_so_far.cast(pl.String)),
            pl.format(misnumbered, id_field, words_so_far),
        ),
        Fault(
            is_range & range_is_misplaced,
            pl.format("the range {} does not match the words below it. Mend the range.", id_field),
        ),
        Fault(
            pl.col("empty_node_after") != words_so_far,
            pl.format("the empty node {} is out of place. Move it after its word.", id_field),
        ),
        Fault(
            pl.col("is_comment") & is_token_line.shift(1) & ~pl.col("starts_sentence"),
            "a comment inside a sentence. Move it above the first word.",
        ),
        Fault(pl.col("sentence_length") == 0, "a sentence with no words. Remove it."),
    ]


def _attach_other_lines(words: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Give each word the lines just above it as `lines_before`, and a sentence's last those below as `lines_after`."""
    others = rows.filter(~pl.col("is_word")).select(
        "word_number",
        text=pl.col("text") + "\n",
        is_trailing=pl.col("words_so_far") == pl.col("sentence_length"),
    )
    above = others.filter(~pl.col("is_trailing")).with_columns(pl.col("word_number") + 1)
    below = others.filter("is_trailing")
    for name, lines in {"lines_before": above, "lines_after": below}.items():
        joined = lines.group_by("word_number").agg(pl.col("text").str.join("").alias(name))
        words = words.join(joined, on="word_number", how="left", maintain_order="left")
    return words


def _attach_ranges(words: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """Give each word the latest range's `range_misc`, and `spells_range`: whether its words add up to its form.

    "do" and "n't" spell "don't", but "de" and "el" do not spell "del".
    """
    range_rows = rows.filter(pl.col("range_end").is_not_null())
    ranges = range_rows.select("range_last_word", range_form="form", range_misc="misc")
    words_in_ranges = words.filter(pl.col("word_number") <= pl.col("range_last_word"))
    spellings = words_in_ranges.group_by("range_last_word").agg(spelling=pl.col("form").str.join(""))
    ranges = ranges.join(spellings, on="range_last_word")
    ranges = ranges.select("range_last_word", "range_misc", spells_range=pl.col("spelling") == pl.col("range_form"))
    return words.join(ranges, on="range_last_word", how="left", maintain_order="left")


def _space_after() -> pl.Expr:
    """The white space after a word, which is one space unless MISC says otherwise.

    The words of a range touch if they spell it, and the range's own MISC says what follows the last of them.
    """
    ends_range = pl.col("word_number") == pl.col("range_last_word")
    is_inside_range = pl.col("word_number") < pl.col("range_last_word")
    misc = pl.when(ends_range).then(pl.col("range_misc") + "|" + pl.col("misc")).otherwise("misc")
    has_no_space = misc.str.contains(r"(?:^|\|)SpaceAfter=No(?:\||$)")
    touches_next = has_no_space | (is_inside_range & pl.col("spells_range"))
    given_space = misc.str.extract(r"(?:^|\|)SpacesAfter=([^|]*)").str.replace_many(UNESCAPES)
    return pl.when(touches_next).then(pl.lit("")).otherwise(given_space.fill_null(" "))
