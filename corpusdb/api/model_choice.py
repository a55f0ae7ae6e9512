"""Which model `apply` and `explain` use: one of the warehouse's, one from a file, or a ready one."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb.errors import UsageError
from corpusdb.export.model_files import open_file
from corpusdb.formats.common.base import Format, ReadContext
from corpusdb.ingest import language
from corpusdb.ingest.languages.texts import opening_documents, rules_of
from corpusdb.inputs.streams import Input
from corpusdb.languages.codes import UNKNOWN, english_name
from corpusdb.languages.pack import built_in_codes, differ_as_codes, without_region
from corpusdb.store.manifest import Manifest
from corpusdb.tagging.models import OpenModel, code_of
from corpusdb.text.tokeniser import Tokeniser


def chosen(root: Path, manifest: Manifest, *, model: str | None, lang: str | None) -> OpenModel | None:
    """The model that the flags and the warehouse decide on; None if the text's language must."""
    code = lang and code_of(lang)
    if model:
        opened = _named(root, manifest, model)
        if code and differ_as_codes(opened.stored.lang, code):
            raise UsageError(f'the model "{model}" is for {opened.stored.lang}, not {lang}. Leave out one of the two.')
        return opened
    if not code:
        return _named(root, manifest, manifest.model_name(None)) if manifest.models else None
    names = sorted(name for name, stored in manifest.models.items() if without_region(stored.lang) == code)
    if len(names) > 1:
        raise UsageError(f"say which model for {code}, with --model: {', '.join(names)}.")
    return _named(root, manifest, names[0]) if names else OpenModel.ready(code)


def _named(root: Path, manifest: Manifest, model: str) -> OpenModel:
    """A name in the warehouse comes before a file's."""
    if model in manifest.models:
        return OpenModel.of(root, model, manifest.model(model))
    path = Path(model).expanduser()
    if path.is_file():
        return open_file(path)
    if manifest.models and path.name == model and not path.suffix:
        manifest.model(model)  # its error lists those that there are
    raise UsageError(f'there is no model or file named "{model}". Check it, or pass --lang for a ready model.')


@dataclass
class ByLanguage:
    """Opens the ready model for the language that a text is in, and says so."""

    say: Callable[[str], None]

    def of_text(self, text: str) -> OpenModel:
        from corpusdb.languages import detection, short_texts

        [detected] = detection.of_texts(pl.Series([text]))
        return self._open(short_texts.confirmed(text, detected), text)

    def of_stream(self, start: Input, format: Format, options: dict[str, str]) -> OpenModel:
        """From a stream's first documents."""
        documents = opening_documents(format, start, ReadContext(Tokeniser(rules_of(language.DEFAULT)), options))
        text = documents["excerpt"].str.join(" ").item()
        if not text.strip():
            return OpenModel.ready(language.DEFAULT)  # any would do
        return self._open(language.of_most(documents.with_columns(weight="size")), text)

    def _open(self, lang: str, text: str) -> OpenModel:
        from corpusdb.languages import short_texts

        if lang == UNKNOWN:
            lang = short_texts.by_words_alone(text)
        if lang == UNKNOWN:
            raise UsageError(f"the text's language is unclear. Name it with --lang: {', '.join(built_in_codes())}.")
        opened = OpenModel.ready(lang)
        self.say(f"the text is in {english_name(lang)}, and gets the ready model; pass --lang if it is not")
        return opened
