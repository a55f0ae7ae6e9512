"""SubRip and WebVTT subtitles: the words of the cues, a cue a line.

    2                                  the cue's number or name, if it has one
    00:00:02,400 --> 00:00:04,900      its times
    today we <i>plant</i> garlic       its text

Players accept much that neither format allows, so a line of times is what starts a cue, however it is spelled.
"""

import html
import itertools
import re
from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.common.blocks import with_line_feeds
from corpusdb.formats.common.extracted import Document, Extracted, read_whole
from corpusdb.formats.common.marks import LINE
from corpusdb.inputs.streams import Input

_TIME = r"-?(?:\d+:){1,2}\d+(?:[,.:]\d+)?"
_TIMES = re.compile(rf"[ \t]*{_TIME}[ \t]*-{{1,3}} ?>[ \t]*{_TIME}(?:\s|$)")
_BROKEN_TIMES = re.compile(r"\s*\d+:\d+:\d+[,.]\d|\s*[\d:,.]*\s*-->\s*\d+:|\s*\d+:\S*\s*-->")
_NO_CUE = re.compile(r"(?:WEBVTT|NOTE|STYLE|REGION)(?:\s|$)")  # WebVTT's other blocks
# A reading aid; a style, such as <i>, <v Ann> or {\an8}; or the time of one word.
_TAG = re.compile(r"<rt>[^<]*|</?[A-Za-z][^<>]*>|\{\\[^{}]*\}|<\d+:[\d:.]+>")
_MAX_ROLLED_LINES = 4  # that a cue may repeat
_MIN_ROLLING_SHARE = 1 / 3  # of the cues: in captions that roll, every cue or every other one repeats and adds

Cue = list[str]  # its lines


class Subtitles(Extracted):
    name = "subtitles"
    suffixes = (".srt", ".vtt")
    clue = r"^(WEBVTT|\s*\d+ *\n)"

    def recognises(self, head: str) -> bool:
        return bool(re.match(rf"WEBVTT\b|\s*\d+ *\n+{_TIMES.pattern}", head))

    def documents(self, file: Input, context: ReadContext) -> Iterator[Document]:
        text = read_whole(file, with_line_feeds(file.pieces())).decode()
        cues = [_without_tags(cue) for cue in _cues(file, text.replace("\ufeff", ""))]
        cues = _unrolled([cue for cue in cues if cue])
        yield Document(LINE.join(" ".join(cue) for cue in cues if cue), {})


def _cues(file: Input, text: str) -> list[Cue]:
    """The lines between one cue's times and the next cue."""
    is_vtt = text.lstrip().startswith("WEBVTT")
    preamble: list[str] = []
    stretches = [preamble]  # what stands before the first times, and after each
    for number, line in enumerate(text.split("\n"), 1):
        if _TIMES.match(line):
            stretches.append([])
        elif _BROKEN_TIMES.match(line):
            raise InputError(
                file.name, number, "a cue has no valid times. Write them like 00:01:02,000 --> 00:01:04,000."
            )
        else:
            stretches[-1].append(line)
    if len(stretches) == 1 and not is_vtt and text.strip():
        raise InputError(file.name, None, "holds no cue with times, so it is no subtitles. Pass --format text.")
    is_numbered = _take_number(preamble)
    for stretch in stretches[1:-1]:
        if is_vtt:
            _take_name(stretch)
        elif is_numbered:
            _take_number(stretch)
    if is_vtt:
        return [_without_comments(stretch) for stretch in stretches[1:]]
    return stretches


def _take_number(stretch: list[str]) -> bool:
    """Remove the next cue's number from the end of these lines, and say whether there was one."""
    while stretch and not stretch[-1].strip():
        stretch.pop()
    has_number = bool(stretch) and stretch[-1].strip().isdigit()
    if has_number:
        stretch.pop()
    return has_number


def _take_name(stretch: list[str]) -> None:
    """In WebVTT, a line between a blank one and the next cue's times is that cue's name."""
    if len(stretch) >= 2 and not stretch[-2].strip():
        stretch.pop()


def _without_comments(stretch: list[str]) -> Cue:
    first, *others = re.split(r"\n[ \t]*\n+", "\n".join(stretch))
    return "\n".join([first, *(block for block in others if not _NO_CUE.match(block))]).split("\n")


def _without_tags(cue: Cue) -> Cue:
    text = _TAG.sub("", "\n".join(cue)).replace("\\N", "\n").replace("\\h", " ")
    lines = (line.strip() for line in html.unescape(text).split("\n"))
    return [line for line in lines if line]


def _unrolled(cues: list[Cue]) -> list[Cue]:
    """In captions that roll up the screen, each cue repeats the end of the one before. This keeps what each adds.

    Other subtitles stay as they are, since a speaker may well say a line twice.
    """
    additions = [_addition(before, cue) for before, cue in itertools.pairwise(cues)]
    rolled = sum(bool(addition) and addition != cue for addition, cue in zip(additions, cues[1:], strict=True))
    if rolled < _MIN_ROLLING_SHARE * len(additions):
        return cues
    return cues[:1] + additions


def _addition(before: Cue, cue: Cue) -> Cue:
    """What is left of a cue without the last lines of the cue before, which it may repeat and perhaps lengthen."""
    text = "\n".join(cue)
    for count in range(min(len(before), _MAX_ROLLED_LINES), 0, -1):
        repeated = "\n".join(before[-count:])
        rest = text.removeprefix(repeated)
        if rest != text and not rest[:1].strip():
            return rest.strip().splitlines()
    return cue
