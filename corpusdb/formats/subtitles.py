"""SubRip and WebVTT subtitles: the words of the cues, a cue a line."""

import html
import re
from collections.abc import Iterator

from corpusdb.errors import InputError
from corpusdb.formats.common.base import with_line_feeds
from corpusdb.formats.common.extracted import LINE, Document, Extracted, whole
from corpusdb.inputs.streams import Input

_TIMES = r"(?:\d+:)?\d+:\d+[,.]\d+ *--> *\d"


class Subtitles(Extracted):
    name = "subtitles"
    suffixes = (".srt", ".vtt")

    def recognises(self, head: str) -> bool:
        return bool(re.match(rf"WEBVTT\b|\s*\d+ *\n{_TIMES}", head))

    def documents(self, file: Input) -> Iterator[Document]:
        import pysubs2

        text = whole(file, with_line_feeds(file.pieces())).decode()
        is_vtt = text.startswith("WEBVTT")
        if is_vtt:  # the library would take these blocks, and a cue's name, for words of the cue before
            text = re.sub(r"(?m)(?<=\n\n)(?:NOTE|STYLE|REGION)\b.*(?:\n.+)*", "", text)
            text = re.sub(rf"(?m)(?<=\n\n)(?!{_TIMES}).+\n(?={_TIMES})", "", text)
        try:
            cues = pysubs2.SSAFile.from_string(text, "vtt" if is_vtt else "srt", keep_html_tags=True)
        except (pysubs2.Pysubs2Error, ValueError) as error:
            raise InputError(file.name, None, f"not subtitles that can be read ({error}). Mend the file.") from None
        if len(cues) != text.count("-->") or (not cues and not is_vtt and text.strip()):
            lines = enumerate(text.split("\n"), 1)
            line = next((number for number, line in lines if "-->" in line and not re.match(_TIMES, line)), None)
            raise InputError(
                file.name, line, "a cue has no valid times. Write them like 00:01:02,000 --> 00:01:04,000."
            )
        words = (re.sub(r"</?[A-Za-z0-9][^<>]*>", "", cue.plaintext) for cue in cues)
        yield Document(LINE.join(filter(str.strip, map(html.unescape, words))), {})
