"""From tagged rows to CoNLL-U."""

from functools import partial

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc

from corpusdb.formats.common.base import Passage
from corpusdb.formats.common.formatters import (
    ColumnFormatter,
    SentenceBoundaries,
    format_rows,
    format_sentences,
    rejoined,
    sentence_table,
)
from corpusdb.formats.conllu.fields import EMPTY, ESCAPES, LINGUISTIC_FIELDS, MULTIWORD, OPTIONAL_FIELDS
from corpusdb.native.arrays import Array
from corpusdb.store.columns import TAG, annotations_among
from corpusdb.text.spelling import SPACES

# White space, as the format's validator sees it. A form, a lemma or MISC may hold one space at a time, inside it.
_WHITE = r"[\s\x1c-\x1f]"
_FORBIDDEN_WHITE = rf"{_WHITE}{{2,}}|[\t-\r\x1c-\x1f\x85\u2028\u2029]"
_STARTS_WITH_ACCENT = r"^[\p{M}\u1160-\u11ff]"  # or a Korean vowel or final: NFC may join it to the form before
_MAY_BE_INVALID = r"[^!-~¡-ɏ]|^$"  # anything but Latin letters and signs
_MAY_HOLD_SPACES = ("form", "lemma", "misc")


def render_sentences(passage: Passage) -> Array:
    """A line for each token. Tokens that were read from CoNLL-U get their own comments back, and others get ours."""
    tokens = passage.tokens
    sentences = SentenceBoundaries.of(tokens)
    columns = []
    if "lines_before" in tokens.column_names:
        columns.append(ColumnFormatter.of(tokens["lines_before"]).map(_composed))
    if not came_from_conllu(tokens):
        columns.append(_our_comments(passage, sentences))
    if MULTIWORD in tokens.column_names:
        columns.append(_range_rows(tokens))
    columns.append(ColumnFormatter.of_small_integers(tokens["position"].to_numpy()).wrapped(after="\t"))
    columns.append(_field("form", tokens["form"]))
    columns += _optional_fields(passage)
    if "lines_after" in tokens.column_names:
        columns.append(ColumnFormatter.of(tokens["lines_after"]).map(_composed))
    columns.append(ColumnFormatter.choice(sentences.is_last, "\n"))
    return format_rows(*columns)


def came_from_conllu(tokens: pa.Table) -> bool:
    """No other format gives either of these columns."""
    return "lines_before" in tokens.column_names or "head" in tokens.column_names


def _field(name: str, values: pa.Array | pa.ChunkedArray) -> ColumnFormatter:
    return ColumnFormatter.of(values).map(partial(_valid_values, name))


def _valid_values(name: str, values: pl.Series) -> pl.Series:
    """A field's values as the format allows them: in NFC, never empty, and with no tab, line end or stray space."""
    rows = values.str.contains(_MAY_BE_INVALID).arg_true()
    mended = _composed(_with_valid_spaces(name, values.gather(rows))).replace("", EMPTY)
    return values.clone().scatter(rows, mended)


def _with_valid_spaces(name: str, values: pl.Series) -> pl.Series:
    values = rejoined(values)
    if name == "misc":  # a vertical file's further columns become its items
        values = values.str.replace_all("\t", "|", literal=True)
    values = values.str.replace_all(_FORBIDDEN_WHITE, " ").str.strip_chars()
    if name in _MAY_HOLD_SPACES:
        return values
    return values.str.replace_all(_WHITE, "_")


def _composed(strings: pl.Series) -> pl.Series:
    return strings.str.normalize("NFC")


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
            columns.append(_field(name, values[name]).wrapped(before=prefix))
            prefix = "\t"
        else:
            prefix += f"{EMPTY}\t"
    misc = _misc(passage.tokens, values.get("misc"))
    return [*columns, misc.wrapped(before=prefix, after="\n")]


def _misc(tokens: pa.Table, given: pa.Array | pa.ChunkedArray | None) -> ColumnFormatter:
    """The last field. Unless the input had its own say, it records the white space after the token."""
    if given is not None:
        return _field("misc", given)
    if came_from_conllu(tokens):
        return ColumnFormatter.of(pa.nulls(len(tokens), pa.string()), null=EMPTY)
    spaces = ColumnFormatter.of(tokens["space_after"])
    if MULTIWORD in tokens.column_names:  # the range row has the space
        is_first, is_second = _words_of_contractions(tokens)
        spaces = spaces.where(is_first | is_second, " ")
    return spaces.map(_describe_spaces)


def _words_of_contractions(tokens: pa.Table) -> tuple[Array, Array]:
    """Which rows are a contraction's first word, and which its second."""
    is_first = tokens[MULTIWORD].is_valid().to_numpy()
    return is_first, np.roll(is_first, 1)


def _range_rows(tokens: pa.Table) -> ColumnFormatter:
    """Above each contraction's words, its own line: `3-4  au`."""
    rows = np.flatnonzero(_words_of_contractions(tokens)[0])
    fused = pl.DataFrame(tokens.select(["position", MULTIWORD, "space_after"]).take(rows)).cast({MULTIWORD: pl.String})
    form = _valid_values("form", fused[MULTIWORD])
    misc = _describe_spaces(fused["space_after"].cast(pl.String))
    empty_fields = f"{EMPTY}\t" * len(LINGUISTIC_FIELDS)
    line = pl.format("{}-{}\t{}\t" + empty_fields + "{}\n", "position", pl.col("position") + 1, form, misc)
    return ColumnFormatter.sparse(len(tokens), rows, fused.select(line).to_series())


def _as_written(tokens: pa.Table) -> tuple[ColumnFormatter, ColumnFormatter]:
    """The forms and spaces that make up the text. A contraction stands in the place of its first word."""
    spaces = ColumnFormatter.of(tokens["space_after"])
    if MULTIWORD not in tokens.column_names:
        return _field("form", tokens["form"]), spaces
    is_first, is_second = _words_of_contractions(tokens)
    forms = pc.coalesce(tokens[MULTIWORD].cast(pa.string()), tokens["form"].cast(pa.string()))
    return _field("form", forms).where(is_second, ""), spaces.where(is_first, "")


def _describe_spaces(spaces: pl.Series) -> pl.Series:
    described = "SpacesAfter=" + _composed(spaces.str.replace_many(ESCAPES))
    return described.replace({"SpacesAfter=": "SpaceAfter=No", r"SpacesAfter=\s": EMPTY})


def _our_comments(passage: Passage, sentences: SentenceBoundaries) -> ColumnFormatter:
    """`# sent_id` and `# text` above each sentence, and `# newdoc` above a document's first."""
    form, space = _as_written(passage.tokens)
    space = space.where(sentences.is_last, "")
    single_space = space.map(lambda spaces: spaces.str.replace(r"(?s)^.+$", " "))
    texts = format_sentences(sentences.offsets, form, single_space)
    if form.strings.str.contains(_STARTS_WITH_ACCENT).any():
        texts = _composed(texts)
    table = sentence_table(passage, sentences, ["sentence"]).with_columns(text=texts)

    own_id = pl.col("id").str.replace_all(rf"[\s{SPACES}]+", " ").str.strip_chars().str.normalize("NFC")
    document_name = pl.when(own_id != "").then(own_id).otherwise(pl.col("doc_id").cast(pl.String))
    newdoc = pl.format("# newdoc id = {}\n", document_name)
    newdoc_if_first = pl.when(pl.col("sentence") == 1).then(newdoc).otherwise(pl.lit(""))
    comments = pl.format("{}# sent_id = {}-{}\n# text = {}\n", newdoc_if_first, "doc_id", "sentence", "text")
    return ColumnFormatter.sparse(len(passage.tokens), sentences.first_rows, table.select(comments).to_series())
