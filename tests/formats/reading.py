"""Reading a file as `load` would, but with no warehouse, which is many times quicker."""

import functools
import itertools
from pathlib import Path

import polars as pl

from corpusdb import formats
from corpusdb.formats.common.base import ReadContext
from corpusdb.formats.sniffing import sniff
from corpusdb.inputs.streams import Input
from corpusdb.languages.pack import Pack
from corpusdb.text.tokeniser import Tokeniser

FILES = Path(__file__).with_name("files")


@functools.cache
def tokeniser_for(lang):
    return Tokeniser(Pack(lang).tokeniser)


def format_and_blocks(path, context, size):
    """What sniffing takes a file for, and its blocks of about `size` bytes."""
    profile = sniff(Input(str(path), path.name), context.options)
    format = formats.reader(profile.format)
    return format, format.blocks(Input(str(path), path.name, encoding=profile.encoding), 0, size, context)


class Read:
    """What a file gives."""

    def __init__(self, path, lang="en", skip=False, **options):
        context = ReadContext(tokeniser_for(lang), options, skip)
        format, blocks = format_and_blocks(path, context, size=1 << 30)
        batch = format.read(list(blocks), context)
        self.format = format.name
        self.tokens = pl.DataFrame(batch.tokens.to_pydict())
        self.documents = pl.DataFrame(batch.documents.to_pydict())
        self.warnings = [message for _, message in context.notes]
        self.rejects = [reject["reason"] for reject in context.rejects]

    @property
    def sentences(self):
        """The forms, with ‖ between sentences."""
        rows = self.tokens.select("doc_id", "sentence", "form").rows()
        sentences = itertools.groupby(rows, key=lambda row: row[:2])
        return " ‖ ".join(" ".join(form for _, _, form in sentence) for _, sentence in sentences)

    def metadata(self, *names):
        return self.documents.select(names).rows()
