"""What `train auto` takes."""

from typing import Annotated

import msgspec

from corpusdb.errors import UsageError
from corpusdb.flags import flag
from corpusdb.methods.common import options
from corpusdb.methods.common.options import SampleSize

ENCODER_TOKENS = 200_000  # a few minutes on two cores
LITTLE_TEXT = 300_000  # tokens, below which a first run starts from the ready model

FROM_READY = "started_from_ready_model"  # a key of the settings of a model that did

Encoder = Annotated[
    bool | None,
    flag("Let XLM-R teach, with a pack or none. It takes minutes, and the extra `encoder`. Default: as last time."),
]
EncoderTokens = Annotated[int, msgspec.Meta(ge=1_000, le=20_000_000)]
ABOUT_ENCODER_TOKENS = "How much text the encoder reads."
EncoderFolder = Annotated[str | None, flag("A copy of xlm-roberta-base, to use in place of a download.", "FOLDER")]


class Options(options.GoldOptions, kw_only=True):
    """The most accurate method: Universal Dependencies tags from raw text and a language pack.

    With --encoder it needs no pack. With --gold it needs none either, and learns any tag set. --lexicon pins words to
    the tags that you give.
    """

    sample: SampleSize = 1_500_000
    encoder: Encoder = None
    encoder_tokens: Annotated[EncoderTokens, flag(ABOUT_ENCODER_TOKENS, "N")] = ENCODER_TOKENS
    encoder_folder: EncoderFolder = None
    ready: Annotated[
        bool | None, flag("Start from the language's ready model. Default: as last time, while the text is small.")
    ] = None

    def __post_init__(self) -> None:
        if self.encoder is None and self.encoder_folder:
            self.encoder = True
        if self.encoder_folder and not self.encoder:
            raise UsageError("--encoder-folder does not go with --no-encoder. Leave one of them out.")
        if self.encoder_tokens != ENCODER_TOKENS and not self.encoder:
            raise UsageError("--encoder-tokens goes with --encoder. Add that, or leave it out.")
