"""The options of `run`, `load` and `apply`. A field gives the keyword, the flag, its help and the entry in the log."""

from typing import Annotated, Any, Literal

import msgspec

from corpusdb.flags import flag
from corpusdb.methods.auto import options as auto

# Those of `formats.FORMATS`, which is too slow to import for the sake of help. A test keeps the two alike.
FORMAT_NAMES = (
    "text, lines, tokenised, jsonl, json, csv, tsv, parquet, html, xml, tei-tokens, docx, odt, epub, pdf, subtitles, "
    "wet, warc, mediawiki, wikiextractor, conllu, vertical, columns, slash, underscore, brackets or apertium"
)
ABOUT_LANG = "A language code, or a pack's folder. Default: the corpus's, else detected."


class ReadOptions(msgspec.Struct, kw_only=True):
    """How a file is read. A corpus remembers these for each file, and reads it again when they change."""

    format: Annotated[str | None, flag(f"{FORMAT_NAMES}. Default: recognised.", "FORMAT")] = None
    text_column: Annotated[str | None, flag("The field or column with the text. Default: text.", "NAME")] = None
    id_column: Annotated[str | None, flag("The field or column with the id. Default: id.", "NAME")] = None
    main_text: Annotated[
        bool | None,
        flag("Drop the menus and footers of web pages. Default: only in WARC files."),
    ] = None

    def for_readers(self) -> dict[str, str]:
        """Those of these options that were given, as a format's reader gets them and a source stores them."""
        values = {name: getattr(self, name) for name in ReadOptions.__struct_fields__}
        return {name: str(value) for name, value in values.items() if value is not None}


class LoadOptions(ReadOptions, kw_only=True):
    """The options of `load`."""

    lang: Annotated[str | None, flag(ABOUT_LANG, "CODE|FOLDER")] = None
    by_language: Annotated[
        bool,
        flag("Give each language a corpus and a model of its own, such as main-fr and auto-fr. It is remembered."),
    ] = False
    lang_column: Annotated[
        str | None,
        flag("The field or column with each document's language. Default: detected.", "NAME"),
    ] = None
    max_foreign: Annotated[
        str | None,
        flag("Commit nothing if more new documents than this are in another language.", "N|P%"),
    ] = None
    encoding: Annotated[
        list[str] | None,
        flag("The encoding of all files, or of those that match FILE. Default: detected.", "[FILE=]NAME"),
    ] = None
    on_error: Annotated[
        Literal["fail", "skip"] | None,
        flag("On bad input: commit nothing, or note it in rejects and go on. Default: fail."),
    ] = None
    prune: Annotated[bool, flag("Drop the documents of files that no longer exist.")] = False
    reread: Annotated[bool, flag("Read the files again though they have not changed, as after an upgrade.")] = False
    exclude: Annotated[
        list[str] | None,
        flag("Pass over the files and folders that match. It may be repeated.", "GLOB"),
    ] = None
    metadata: Annotated[
        str | None,
        flag("A CSV, TSV or XLSX with a row a document, by id or file name. It is remembered.", "FILE"),
    ] = None
    unique: Annotated[
        Literal["id", "text", "none"] | None,
        flag("Hide all but the last document with an id, or the first with a text. The corpus remembers it."),
    ] = None
    max_rejects: Annotated[
        str | None,
        flag("Skip bad input, but commit nothing if there is more than this.", "N|P%"),
    ] = None
    max_removed: Annotated[
        str | None,
        flag("Commit nothing if more documents than this would go or be replaced.", "N|P%"),
    ] = None

    @property
    def skips_bad_input(self) -> bool:
        if self.on_error:
            return self.on_error == "skip"
        return self.max_rejects is not None


class RunOptions(LoadOptions, kw_only=True):
    """The options of `run`."""

    corpus: Annotated[str, flag("The corpus to load into.", "NAME")] = "main"
    model: Annotated[str | None, flag("The model to use or train. Default: the method's name.", "NAME")] = None
    method: Annotated[str | None, flag("How to train it. Default: auto.", "NAME")] = None
    retrain: Annotated[bool, flag("Train a new version of the model, and tag again.")] = False
    encoder: auto.Encoder = None
    encoder_tokens: Annotated[
        auto.EncoderTokens | None, flag(f"{auto.ABOUT_ENCODER_TOKENS} Default: {auto.ENCODER_TOKENS}.", "N")
    ] = None
    encoder_folder: auto.EncoderFolder = None
    ready: Annotated[
        bool | None,
        flag("On little text, start from the language's ready model, or learn from the corpus alone. Default: start."),
    ] = None

    def for_encoder(self) -> dict[str, Any]:
        """Those of the encoder's options that were given, as `train auto` takes them; none if it is not asked for."""
        values = {name: getattr(self, name) for name in ("encoder", "encoder_tokens", "encoder_folder")}
        if self.encoder is False and not (self.encoder_tokens or self.encoder_folder):
            return {}
        return {name: value for name, value in values.items() if value is not None}
