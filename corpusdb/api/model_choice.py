"""Which model `apply` and `explain` use: one of the warehouse's, one from a file, or a ready one."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from corpusdb import methods
from corpusdb.engine.reporter import Reporter
from corpusdb.errors import InputError, UsageError
from corpusdb.formats.common.base import Format, ReadContext
from corpusdb.ingest.languages import majority
from corpusdb.ingest.languages.texts import opening_documents
from corpusdb.inputs.streams import Input
from corpusdb.languages.codes import UNKNOWN, english_name
from corpusdb.languages.pack import built_in_codes, differ_as_codes, without_region
from corpusdb.store.manifest import Manifest
from corpusdb.tagging.models import OpenModel, code_of
from corpusdb.text.rules import TokeniserRules
from corpusdb.text.tokeniser import Tokeniser

MIN_CHECKED_CHARS = 60  # the language of a shorter text is too often mistaken to warn of it
_NAME_IT = f"Name it with --lang: {', '.join(built_in_codes())}."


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
        from corpusdb.export.model_files import open_file

        return open_file(path)
    if manifest.models and path.name == model and not path.suffix:
        manifest.model(model)  # its error lists those that there are
    raise UsageError(f'there is no model or file named "{model}". Check it, or pass --lang for a ready model.')


@dataclass
class ForText:
    """The model for a text: the one that was chosen, or else the ready one for its language. It says what is amiss."""

    chosen: OpenModel | None
    reporter: Reporter

    def of_text(self, text: str) -> OpenModel:
        from corpusdb.languages import detection, short_texts

        [detected] = detection.of_texts(pl.Series([text]))
        if self.chosen:
            return self._checked(self.chosen, detected, text)
        return self._open(short_texts.confirmed(text, detected), text)

    def of_stream(self, start: Input, format: Format, options: dict[str, str]) -> OpenModel:
        """From a stream's first documents."""
        if self.chosen and len(start.head) < MIN_CHECKED_CHARS:
            return self.chosen
        from corpusdb.languages import detection

        try:
            documents = opening_documents(format, start, ReadContext(Tokeniser(TokeniserRules()), options))
        except InputError:  # the start may end in the middle of a document; a true fault is met again
            if not self.chosen:
                raise UsageError(f"the language cannot be told from the input's start. {_NAME_IT}") from None
            return self.chosen
        text = documents["excerpt"].str.join(" ").item()
        if self.chosen:
            return self._checked(self.chosen, detection.of_texts(pl.Series([text]))[0], text)
        if not text.strip():
            return OpenModel.ready(majority.DEFAULT)  # any would do
        return self._open(majority.of_most(documents.with_columns(weight="size")), text)

    def _checked(self, opened: OpenModel, detected: str, text: str) -> OpenModel:
        stored = opened.stored
        knows_language = stored.options.get("encoder") or not methods.needs_no_pack(stored.method, stored.options)
        if knows_language and len(text) >= MIN_CHECKED_CHARS and differ_as_codes(stored.lang, detected):
            self.reporter.warn(
                f'the text seems to be in {english_name(detected)}, but the model "{opened.name}" is for '
                f"{stored.lang}. If so, its tags are wrong; choose another with --lang or --model."
            )
        return opened

    def _open(self, lang: str, text: str) -> OpenModel:
        from corpusdb.languages import short_texts

        if lang == UNKNOWN:
            lang = short_texts.by_words_alone(text)
        if lang == UNKNOWN:
            raise UsageError(f"the text's language is unclear. {_NAME_IT}")
        opened = OpenModel.ready(lang)
        self.reporter.say(f"the text is in {english_name(lang)}, and gets the ready model; pass --lang if it is not")
        return opened
