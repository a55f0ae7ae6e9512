"""Looking at a file's head, which is its start, to recognise a pretokenised format or work out its layout."""

import re

from corpusdb.formats.common.blocks import with_line_feeds
from corpusdb.inputs.streams import HEAD_BYTES, Input
from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.upos import UPOS

QUICK_LOOK_CHARS = 600  # should be enough to rule a format out: recognising runs on each of very many small files
_SURELY_WHOLE_CHARS = HEAD_BYTES // 8  # a head no longer than this is the whole file, in any encoding
_TAG_SHAPE = re.compile(r"(?![\d.,:-]*\d[\d.,:-]*$)\S{1,32}")  # short, with no space, and not a number or a time
_PUNCTUATION = (".", ",", "!", "?")
_MIN_TAG_SHAPED = 0.95  # these three are shares of the tags
_MIN_UPPER_CASE = 0.9
_MAX_DISTINCT = 0.6
_FEW_WORDS = 30  # among fewer, tags cannot be expected to repeat


def head_of(file: Input) -> str:
    """A file's start, with line feeds as its line ends."""
    if file.head:
        return file.head
    first_piece = next(filter(None, with_line_feeds(file.pieces())), b"")
    return first_piece[:HEAD_BYTES].decode(errors="ignore")


def first_line(head: str) -> str:
    line, _, _ = head.partition("\n")
    return line


def whole_lines(head: str) -> list[str]:
    """A head's lines, without the last if the head may end in the middle of it."""
    lines = head.split("\n")
    if len(lines) > 1 and len(head) > _SURELY_WHOLE_CHARS:
        return lines[:-1]
    return lines


def look_like_tags(tags: list[str], words: set[str]) -> bool:
    """Whether what stands beside each of some words is its tag, and not a word, a number or part of a path."""
    tags = [tag.strip() for tag in tags]
    tag_shaped = sum(bool(_TAG_SHAPE.fullmatch(tag)) for tag in tags)
    if tag_shaped < _MIN_TAG_SHAPED * len(tags):
        return False
    distinct_tags = set(tags)
    tags_repeat = len(distinct_tags) <= _MAX_DISTINCT * len(tags) and len(distinct_tags) < len(words)
    upper_case_tags = sum(tag == tag.upper() for tag in tags)
    words_have_lower_case = any(word != word.upper() for word in words)
    only_tags_are_upper_case = upper_case_tags >= _MIN_UPPER_CASE * len(tags) and words_have_lower_case
    if not words.isdisjoint(_PUNCTUATION):  # punctuation that stands as a word is good evidence in itself
        return tags_repeat or only_tags_are_upper_case or len(tags) < _FEW_WORDS
    return only_tags_are_upper_case and (tags_repeat or _are_known(distinct_tags))


def _are_known(tags: set[str]) -> bool:
    """Whether all are UD's tags, or have an equivalent there."""
    return set(map(TagMap.load("upos").one, tags)) <= set(UPOS)
