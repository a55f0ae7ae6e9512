"""The encoder and the ready model, where a new version of a model is trained.

Other options apply only where they are given. These two stay, because much or all that the model knows is theirs: with
no pack, a few corrections would otherwise replace it.
"""

from pathlib import Path

from msgspec.structs import replace

from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.languages.encoder import can_teach
from corpusdb.languages.no_pack import lack_of_pack
from corpusdb.languages.pack import built_in_codes
from corpusdb.methods.auto.options import FROM_READY, LITTLE_TEXT, Options
from corpusdb.store.manifest import StoredModel

OPTION_NAMES = ("encoder", "encoder_tokens", "encoder_folder", "ready")


def suits_ready_model(lang: str, tokens: int) -> bool:
    return lang in built_in_codes() and tokens < LITTLE_TEXT


def with_last_encoder(job: Job, name: str, options: Options) -> Options:
    """The options with those of the last version's encoder, unless they say whether to use one."""
    earlier = job.manifest.models.get(name)
    if options.encoder is not None or not earlier or not earlier.options.get("encoder"):
        return options
    job.reporter.say(f'the encoder teaches "{name}", as it did the last version; pass --no-encoder if it should not')
    folder = earlier.options["encoder_folder"]
    if folder and not Path(folder).is_dir():
        job.warn(f"the encoder's folder {folder} is gone, so the model hub's copy is used")
        folder = None
    return replace(options, encoder=True, encoder_tokens=earlier.options["encoder_tokens"], encoder_folder=folder)


def with_last_start(earlier: StoredModel | None, options: Options, *, lang: str, tokens: int) -> Options:
    """The options with `ready`, if the last version started from the ready model and the text is still small."""
    if options.ready is None and earlier and earlier.settings.get(FROM_READY) and suits_ready_model(lang, tokens):
        return replace(options, ready=True)
    return options


def language_for_encoder(detected: str) -> str:
    """A language that was only detected, if the encoder can teach it."""
    if not can_teach(detected):
        raise CorpusdbError(lack_of_pack(detected, has_tried_encoder=True))
    return detected
