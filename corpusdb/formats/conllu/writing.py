"""From tagged rows to CoNLL-U."""

import polars as pl
import pyarrow as pa

from corpusdb.formats.common.base import Passage
from corpusdb.formats.common.formatters import (
    ColumnFormatter,
    SentenceBoundaries,
    format_rows,
    format_sentences,
    sentence_table,
)
from corpusdb.formats.conllu.fields import EMPTY, ESCAPES, LINGUISTIC_FIELDS, OPTIONAL_FIELDS
from corpusdb.native.arrays import Array
from corpusdb.store.columns import TAG, annotations_among
from corpusdb.text.spelling import LINE_BREAK, SPACES


def render_sentences(passage: Passage) -> Array:
    """A line for each token. Tokens that were read from CoNLL-U get their own comments back, and others get ours."""
    tokens = passage.tokens
    sentences = SentenceBoundaries.of(tokens)
    form = ColumnFormatter.of(tokens["form"]).map(_valid_forms)
    columns = []
    if "lines_before" in tokens.column_names:
        columns.append(ColumnFormatter.of(tokens["lines_before"]))
    if not _came_from_conllu(tokens):
        columns.append(_our_comments(passage, sentences, form))
    columns.append(ColumnFormatter.of_small_integers(tokens["position"].to_numpy()).wrapped(after="\t"))
    columns.append(form)
    columns += _optional_fields(passage)
    if "lines_after" in tokens.column_names:
        columns.append(ColumnFormatter.of(tokens["lines_after"]))
    columns.append(ColumnFormatter.choice(sentences.is_last, "\n"))
    return format_rows(*columns)


def _came_from_conllu(tokens: pa.Table) -> bool:
    """No other format gives either of these columns."""
    return "lines_before" in tokens.column_names or "head" in tokens.column_names


def _valid_forms(forms: pl.Series) -> pl.Series:
    """A word that was broken across lines is joined, and the format asks for NFC."""
    return forms.str.replace_all(LINE_BREAK, "").str.normalize("NFC")


def _field_values(passage: Passage) -> dict[str, pa.Array | pa.ChunkedArray]:
    """The optional fields that have values, by name.

    The input's own fields pass through, and annotations fill those that it lacks. Only the tag replaces a field.
    """
    tokens = passage.tokens
    values = {name: tokens[name] for name in OPTIONAL_FIELDS if name in tokens.column_names}
    for annotation in annotations_among(tokens.column_names):
        if annotation is TAG:
            values[passage.tag_column] = TAG.values(tokens)
            continue
        for name in annotation.conllu_fields:
            if name not in values:
                values[name] = annotation.values(tokens)
    return values


def _optional_fields(passage: Passage) -> list[ColumnFormatter]:
    """The rest of a line after the form. For speed, a field that is empty throughout is part of the next one."""
    values = _field_values(passage)
    columns = []
    prefix = "\t"
    for name in LINGUISTIC_FIELDS:
        if name in values:
            columns.append(ColumnFormatter.of(values[name], null=EMPTY).wrapped(before=prefix))
            prefix = "\t"
        else:
            prefix += f"{EMPTY}\t"
    misc = _misc(passage.tokens, values.get("misc"))
    return [*columns, misc.wrapped(before=prefix, after="\n")]


def _misc(tokens: pa.Table, given: pa.Array | pa.ChunkedArray | None) -> ColumnFormatter:
    """The last field. Unless the input had its own say, it records the white space after the token."""
    if given is not None:
        return ColumnFormatter.of(given, null=EMPTY)
    if _came_from_conllu(tokens):
        return ColumnFormatter.of(pa.nulls(len(tokens), pa.string()), null=EMPTY)
    return ColumnFormatter.of(tokens["space_after"]).map(_describe_spaces)


def _describe_spaces(spaces: pl.Series) -> pl.Series:
    described = "SpacesAfter=" + spaces.str.replace_many(ESCAPES)
    return described.replace({"SpacesAfter=": "SpaceAfter=No", r"SpacesAfter=\s": EMPTY})


def _our_comments(passage: Passage, sentences: SentenceBoundaries, form: ColumnFormatter) -> ColumnFormatter:
    """`# sent_id` and `# text` above each sentence, and `# newdoc` above a document's first."""
    space = ColumnFormatter.of(passage.tokens["space_after"]).where(sentences.is_last, "")
    single_space = space.map(lambda spaces: spaces.str.replace(r"(?s)^.+$", " "))
    texts = format_sentences(sentences.offsets, form, single_space)
    table = sentence_table(passage, sentences, ["sentence"]).with_columns(text=texts)

    own_id = pl.col("id").str.replace_all(rf"[\s{SPACES}]+", " ").str.strip_chars().str.normalize("NFC")
    document_name = pl.when(own_id != "").then(own_id).otherwise(pl.col("doc_id").cast(pl.String))
    newdoc = pl.format("# newdoc id = {}\n", document_name)
    newdoc_if_first = pl.when(pl.col("sentence") == 1).then(newdoc).otherwise(pl.lit(""))
    comments = pl.format("{}# sent_id = {}-{}\n# text = {}\n", newdoc_if_first, "doc_id", "sentence", "text")
    return ColumnFormatter.sparse(len(passage.tokens), sentences.first_rows, table.select(comments).to_series())
