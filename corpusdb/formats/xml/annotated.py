"""TEI that marks its own tokens. <w> and <pc> are the tokens, <s> is a sentence, and lemmas and tags are gold.

    <s><w lemma="vote" msd="UPosTag=NOUN|Number=Plur" join="right">Votes</w><pc pos="PUNCT">!</pc></s>

`tokens.xsl` flattens a work into rows, and Polars does the rest.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from corpusdb.formats.common import markup, pretokenised
from corpusdb.formats.common.base import Batch, Block, Format, ReadContext
from corpusdb.formats.common.extracted import read_whole
from corpusdb.formats.common.marks import GAP
from corpusdb.formats.xml import edition
from corpusdb.formats.xml.works import works_of
from corpusdb.inputs.streams import Input
from corpusdb.tagsets.upos import UPOS

_STYLESHEET = Path(__file__).with_name("tokens.xsl")
_FIELDS = ("kind", "text", "lemma", "tag", "msd", "ana", "join")
_END_OF_FIELD = "\ufde0"
_END_OF_ROW = "\ufde1"
_METADATA = ("title", "author", "date")
_DOCUMENT_SCHEMA = {"doc_id": pl.Int64, "id": pl.String} | dict.fromkeys(_METADATA, pl.String)
_LOOSE_TOKEN = r"(?:\w+(?:['’-]\w+)*|\S)\s*"  # in text that stands between tokens, with the space after it
_MIN_UD_SHARE = 0.9  # of a work's tags, for those that are UD's to count as such

_SAMPLE_CHARS = 20_000  # of a work's text, from which it is told to be annotated
_MAX_HEAD_CHARS = 8_000_000
_TOKEN = re.compile(r"<((?:\w+:)?(?:w|pc|c))(?:\s[^<>]*)?>(?:[^<]|<(?!/?\1[\s>]))*+</\1>")
_TAG_OR_SPACE = re.compile(r"<[^<>]*(?:>|$)|\s+")


class AnnotatedTei(Format[bytes]):
    name = "tei-tokens"
    spans_blocks = False
    is_one_document = True
    has_cells = False
    bytes_per_token = 80

    def check(self, file: Input, context: ReadContext) -> None:
        works_of(file.name, read_whole(file, file.pieces()))

    def blocks(self, file: Input, source: int, size: int, context: ReadContext) -> Iterator[Block[bytes]]:
        data = read_whole(file, file.pieces())
        yield Block(source, file.name, line=1, data=data, size=len(data))

    def read(self, blocks: list[Block[bytes]], context: ReadContext) -> Batch:
        """A block is a whole file, and each of its works is a document."""
        words = []
        documents = []
        for block in blocks:
            left_out = 0
            for number, work in enumerate(works_of(block.name, block.data), 1):
                edition.keep_authors_text(work.root, work.is_tei)
                rows = _with_loose_tokens(_with_places(_rows_of(work.root)))
                left_out += rows.filter("is_unannotated")["paragraph"].n_unique()
                words.append(_words(rows).with_columns(doc_id=pl.lit(block.doc_id(number), pl.Int64)))
                documents.append({"doc_id": block.doc_id(number), **work.metadata})
            if left_out:
                caveat = f"passages that mark no tokens, such as notes, are left out: {left_out:,}"
                context.note(block.doc_id(0), f"{caveat}. To read all the text, without its tags, pass --format xml")
        declared = pl.DataFrame(documents, schema=_DOCUMENT_SCHEMA)
        declared = declared.drop(name for name in _METADATA if declared[name].is_null().all())
        return pretokenised.words_batch(blocks, pl.concat(words), declared)


def is_annotated(file: Input, head: str) -> bool:
    """Whether a file is TEI, and most of the start of its text lies in tokens. An edition may mark a few words."""
    if not re.search(r"<(?:\w+:)?(?:TEI|teiCorpus|teiHeader)[\s>.]", head):
        return False
    sample = _start_of_text(head)
    if len(sample) < _SAMPLE_CHARS and not re.search(r"</(?:\w+:)?(?:TEI|TEI\.2|teiCorpus)>\s*$", head[-100:]):
        sample = _start_of_text(_long_head(file))
    if not _TOKEN.search(sample):
        return False
    all_text = _TAG_OR_SPACE.sub("", sample)
    text_outside_tokens = _TAG_OR_SPACE.sub("", _TOKEN.sub("", sample))
    return 2 * len(text_outside_tokens) < len(all_text)


def _start_of_text(head: str) -> str:
    """From the first <body>, since front matter is often left as it is; else from the end of the header."""
    start = re.search(r"<(?:\w+:)?body[\s>]", head) or re.search(r"<(?:\w+:)?[ws]?text[\s>]", head)
    return head[start.start() :][: 5 * _SAMPLE_CHARS] if start else ""


def _long_head(file: Input) -> str:
    """Enough of a file to hold the start of its text, after a long header."""
    if file.head:  # a pipe cannot be read twice
        return file.head
    head = ""
    for text in file.decoded():
        head += text
        if len(head) > _MAX_HEAD_CHARS or len(_start_of_text(head)) >= _SAMPLE_CHARS:
            break
    return head


def _rows_of(work: markup.Element) -> pl.DataFrame:
    """The rows that `tokens.xsl` describes, with the columns `_FIELDS`."""
    from lxml import etree

    for paragraph in work.iter(*edition.PARAGRAPHS):
        if markup.local_name(paragraph) != "s":
            paragraph.tag = "p"
    for line_end in work.iter("{*}l", "{*}lb", "{*}pb"):
        if line_end.get("break") != "no" and next(line_end.iterancestors("{*}w"), None) is None:
            markup.mark_after(line_end, " ")
    flatten = etree.XSLT(etree.parse(_STYLESHEET), access_control=etree.XSLTAccessControl.DENY_ALL)
    rows = pl.Series(str(flatten(work)).replace(GAP, "").split(_END_OF_ROW), dtype=pl.String)
    fields = rows.str.split_exact(_END_OF_FIELD, len(_FIELDS) - 1).struct.rename_fields(_FIELDS)
    return fields.struct.unnest().with_columns(pl.exclude("kind", "text").replace("", None))


def _with_places(rows: pl.DataFrame) -> pl.DataFrame:
    """Add each row's `paragraph` and `sentence`, and whether it `is_in_sentence`, which is to say in an <s>."""
    kind = pl.col("kind")
    depth = (kind == "s").cum_sum().cast(pl.Int64) - (kind == "e").cum_sum().cast(pl.Int64)
    rows = rows.with_columns(paragraph=(kind == "p").cum_sum(), is_in_sentence=depth > 0)
    starts_sentence = kind.is_in(["s", "e"]) | ((kind == "p") & ~pl.col("is_in_sentence"))
    return rows.with_columns(sentence=starts_sentence.cum_sum())


def _with_loose_tokens(rows: pl.DataFrame) -> pl.DataFrame:
    """Split the text beside tokens, which is mostly punctuation, into tokens. Other text `is_unannotated`."""
    is_text = (pl.col("kind") == "t") & pl.col("text").str.contains(r"\S")
    has_tokens = (pl.col("kind") == "w").any().over("paragraph")
    rows = rows.with_columns(is_loose=is_text & has_tokens, is_unannotated=is_text & ~has_tokens)
    pieces = pl.col("text").str.extract_all(rf"^\s+|{_LOOSE_TOKEN}")
    rows = rows.with_columns(text=pl.when("is_loose").then(pieces).otherwise(pl.concat_list("text"))).explode("text")
    is_new_token = pl.col("is_loose") & pl.col("text").str.contains(r"\S")
    return rows.with_columns(kind=pl.when(is_new_token).then(pl.lit("w")).otherwise("kind"))


def _words(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each token, as `words_batch` takes them."""
    is_token = (pl.col("kind") == "w") & pl.col("text").str.contains(r"\S")
    is_gap = ~is_token & pl.col("text").str.contains(r"\s")
    rows = rows.with_columns(is_token=is_token, gaps_so_far=is_gap.fill_null(False).cum_sum())
    words = rows.filter("is_token").with_columns(form=pl.col("text").str.strip_chars().str.replace_all(r"\s+", " "))
    words = _with_sentences(_with_spaces(words))
    return _with_tags(words).select("sentence", "form", "space_after", "lemma", "upos", "xpos", "feats")


def _with_spaces(words: pl.DataFrame) -> pl.DataFrame:
    """`join` says where no space is. So does the lack of white space, in a work that has any between its tokens."""
    has_gap = pl.col("gaps_so_far").shift(-1) > pl.col("gaps_so_far")
    has_gap |= pl.col("text").str.contains(r"\s$") | pl.col("text").shift(-1).str.contains(r"^\s")
    is_last = pretokenised.ends_run("sentence")
    touches_next = ~has_gap & ~is_last & (has_gap & ~is_last).any() & pl.col("join").is_null().all()
    is_joined = pl.col("join").is_in(["right", "both"]) | pl.col("join").shift(-1).is_in(["left", "both"])
    return words.with_columns(space_after=pl.when(touches_next | is_joined).then(pl.lit("")).otherwise(pl.lit(" ")))


def _with_sentences(words: pl.DataFrame) -> pl.DataFrame:
    """Where the work marks no sentences, one ends after a full stop."""
    at_stops = pretokenised.split_at_stops(words)["sentence"]
    starts_marked = pretokenised.starts_run("sentence")
    starts_unmarked = ~pl.col("is_in_sentence") & pretokenised.starts_run("at_stops")
    return words.with_columns(at_stops=at_stops).with_columns(sentence=(starts_marked | starts_unmarked).cum_sum())


def _with_tags(words: pl.DataFrame) -> pl.DataFrame:
    """Add `upos`, `xpos` and `feats`. ParlaMint keeps UD's tag and features in `msd`, and its own tag in `ana`."""
    tag = pl.col("tag")
    msd = pl.col("msd")
    is_ud = tag.is_in(list(UPOS))
    is_list_of_features = msd.str.contains("=")
    upos = pl.coalesce(msd.str.extract(r"UPosTag=(\w+)"), pl.when(is_ud & (is_ud.mean() >= _MIN_UD_SHARE)).then(tag))
    xpos = pl.coalesce(
        pl.when(~is_ud.all()).then(tag),
        pl.when(~is_list_of_features).then(msd),
        pl.col("ana").str.replace(r"^(?:#|\w+:)", ""),
    )
    feats = pl.when(is_list_of_features).then(msd.str.replace(r"UPosTag=\w+\|?", "").replace("", None))
    return words.with_columns(upos=upos, xpos=xpos, feats=feats)
