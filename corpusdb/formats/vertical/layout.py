"""Recognising a file with a token a line from its head, and working out what its columns and its markup mean."""

import re
from dataclasses import dataclass

from corpusdb.formats.common.heads import QUICK_LOOK_CHARS, first_line, look_like_tags, whole_lines
from corpusdb.formats.vertical.syntax import DOCSTART, MARKUP_LINE

MAX_SPACED_COLUMNS = 12  # a line with more words is prose
_QUICK_LOOK_LINES = 8
_MIN_SINGLE_WORDS = 0.9  # the share of lines that must start with one word, in a file that has <s> or <doc>
_MIN_REGULAR_LINES = 0.95  # the share that must also have the usual number of columns, in any other
_CHUNK_LABEL = re.compile(r"O|[BIES]-\S+")  # as in B-NP or I-PER
_LEMMA_PREFIX = 2  # a lemma mostly starts with as many of its word's letters
_FIELD_OF_HEADING = {
    **dict.fromkeys(["word", "form", "token"], "form"),
    **dict.fromkeys(["tag", "pos", "upos", "xpos", "postag", "pos_tag"], "tag"),
    "lemma": "lemma",
}

_Cells = list[str]  # of one token's line


@dataclass(frozen=True)
class Layout:
    """What a file's first lines show."""

    has_tabs: bool  # between its columns, and not spaces; only then can it hold markup and entities
    fields: list[str]  # form, tag and perhaps lemma, in the file's order; `misc` comes last, and takes the rest
    header: str | None  # the first line, if it names the columns
    document_element: str  # a regular expression for the name of the element that opens a document
    marks_sentences: bool  # by <s> or by blank lines
    has_markup: bool


def looks_like_vertical(head: str) -> bool:
    """Whether a file has columns between tabs, or markup around single words."""
    if "\t" not in head and "<" not in head[:QUICK_LOOK_CHARS]:
        return False
    if _fields_in_header(head):
        return True
    rows = _token_rows(head, has_tabs=True)
    if not re.search(r"(?m)^<(s|doc|text)\b[^\t\n]*>$", head):
        return _are_words_and_tags(rows)
    first_cells = [row[0] for row in rows]
    single_words = sum(" " not in cell.strip() and not cell.startswith("<") for cell in first_cells)
    return bool(rows) and single_words >= _MIN_SINGLE_WORDS * len(rows)


def looks_like_spaced_columns(head: str) -> bool:
    """Whether a file has columns between spaces. Its first few lines rule prose out."""
    *first_lines, _ = head[:QUICK_LOOK_CHARS].split("\n", _QUICK_LOOK_LINES)
    widths = {len(line.split()) for line in first_lines} - {0}
    if len(widths) not in (1, 2) or max(widths) > MAX_SPACED_COLUMNS:
        return False
    return _are_words_and_tags(_token_rows(head, has_tabs=False))


def layout_of(head: str, has_tabs: bool) -> Layout:
    named_fields = _fields_in_header(head)
    fields = named_fields or _guess_fields(_token_rows(head, has_tabs))
    document = re.search(r"(?m)^ *<(?P<element>doc|text)[ >]", head)
    return Layout(
        has_tabs=has_tabs,
        fields=[*fields, "misc"],
        header=first_line(head) if named_fields else None,
        document_element=document["element"] if document else "doc|text",
        marks_sentences=bool(re.search(r"(?m)^ *<s[ >]|\S *\n[ \t]*\n\S", head)),
        has_markup=has_tabs and bool(re.search(f"(?m){MARKUP_LINE}", head)),
    )


def _token_rows(head: str, has_tabs: bool) -> list[_Cells]:
    """The head's lines that hold a token, split into cells."""
    rows = []
    for line in whole_lines(head):
        if line.strip() and not re.match(MARKUP_LINE, line) and DOCSTART not in line:
            rows.append(line.split("\t") if has_tabs else line.split())
    return rows


def _are_words_and_tags(rows: list[_Cells]) -> bool:
    """Whether nearly all rows have as many cells, a single word first, and something like a tag second or third."""
    widths = [len(row) for row in rows]
    usual_width = max(set(widths), key=widths.count, default=0)
    regular = [row for row in rows if len(row) == usual_width and len(row[0].split()) == 1]
    if usual_width < 2 or len(rows) < 2 or len(regular) < _MIN_REGULAR_LINES * len(rows):
        return False
    tag_places = [place for place in (1, 2) if place < usual_width]
    words = {row[0] for row in regular}
    return any(look_like_tags([row[place] for row in regular], words) for place in tag_places)


def _fields_in_header(head: str) -> list[str] | None:
    """What each column holds, if the first line is a header that names a word and its tag."""
    headings = first_line(head).lower().split("\t")
    if "text" in headings:  # a table of documents
        return None
    fields: list[str] = []
    for place, heading in enumerate(headings):
        field = _FIELD_OF_HEADING.get(heading.strip())
        if field is None or field in fields:
            field = f"column{place}"  # it is read, and then dropped
        fields.append(field)
    return fields if "form" in fields and "tag" in fields else None


def _guess_fields(rows: list[_Cells]) -> list[str]:
    """With no header, the form comes first. The second or third column is a lemma if it mostly resembles the form."""
    rows = [row for row in rows if len(row) > 2]
    if all(_CHUNK_LABEL.fullmatch(row[2]) for row in rows):
        return ["form", "tag"]
    lemmas_in_second = sum(_start_alike(row[0], row[1]) for row in rows)
    lemmas_in_third = sum(_start_alike(row[0], row[2]) for row in rows)
    if max(lemmas_in_second, lemmas_in_third) <= len(rows) / 2:
        return ["form", "tag"]
    if lemmas_in_second > lemmas_in_third:
        return ["form", "lemma", "tag"]
    return ["form", "tag", "lemma"]


def _start_alike(word: str, other: str) -> bool:
    return word[:_LEMMA_PREFIX].lower() == other[:_LEMMA_PREFIX].lower()
