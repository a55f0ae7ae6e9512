"""SubRip and WebVTT subtitles: the words of the cues, a cue a line."""

import html
import re
from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common.blocks import with_line_feeds
from corpusdb.formats.common.extracted import LINE, Document, Extracted, read_whole
from corpusdb.inputs.streams import Input

_ARROW = "-->"  # between the two times of a cue
_TIMES = rf"(?:\d+:)?\d+:\d+[,.]\d+ *{_ARROW} *\d"
_STYLE_TAG = r"</?[A-Za-z0-9][^<>]*>"  # such as <i> or <v Ann>


class Subtitles(Extracted):
    name = "subtitles"
    suffixes = (".srt", ".vtt")

    def recognises(self, head: str) -> bool:
        return bool(re.match(rf"WEBVTT\b|\s*\d+ *\n{_TIMES}", head))

    def documents(self, file: Input) -> Iterator[Document]:
        text = read_whole(file, with_line_feeds(file.pieces())).decode()
        cues = (html.unescape(re.sub(_STYLE_TAG, "", cue)) for cue in _cues(file, text))
        yield Document(LINE.join(cue for cue in cues if cue.strip()), {})


def _cues(file: Input, text: str) -> list[str]:
    """The text of each cue. The library passes over a cue whose times it cannot read, so they are counted."""
    import pysubs2

    is_vtt = text.startswith("WEBVTT")
    if is_vtt:
        text = _only_cues(text)
    try:
        cues = pysubs2.SSAFile.from_string(text, "vtt" if is_vtt else "srt", keep_html_tags=True)
    except (pysubs2.Pysubs2Error, ValueError) as error:
        raise InputError(file.name, None, f"not subtitles that can be read ({error}). Mend the file.") from None
    is_other_text = not cues and not is_vtt and bool(text.strip())
    if len(cues) != text.count(_ARROW) or is_other_text:
        reason = "a cue has no valid times. Write them like 00:01:02,000 --> 00:01:04,000."
        raise InputError(file.name, _line_of_invalid_times(text), reason)
    return [cue.plaintext for cue in cues]


def _only_cues(vtt: str) -> str:
    """Without comments, styles and cues' names, which the library would take for words of the cue before."""
    vtt = re.sub(r"(?m)(?<=\n\n)(?:NOTE|STYLE|REGION)\b.*(?:\n.+)*", "", vtt)
    return re.sub(rf"(?m)(?<=\n\n)(?!{_TIMES}).+\n(?={_TIMES})", "", vtt)


def _line_of_invalid_times(text: str) -> int | None:
    for number, line in enumerate(text.split("\n"), 1):
        if _ARROW in line and not re.match(_TIMES, line):
            return number
    return None
