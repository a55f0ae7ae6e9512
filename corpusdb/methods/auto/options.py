"""What `train auto` takes."""

from typing import Annotated

import msgspec

from corpusdb.errors import UsageError
from corpusdb.flags import flag
from corpusdb.methods.common import options
from corpusdb.methods.common.options import SampleSize

ENCODER_TOKENS = 200_000  # a few minutes on two cores
LITTLE_TEXT = 300_000  # tokens, below which a first run starts from the ready model

Encoder = Annotated[
    bool, flag("Let XLM-R teach too, which takes minutes and a download. It needs no pack, but the extra encoder.")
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
    encoder: Encoder = False
    encoder_tokens: Annotated[EncoderTokens, flag(ABOUT_ENCODER_TOKENS, "N")] = ENCODER_TOKENS
    encoder_folder: EncoderFolder = None
    ready: Annotated[bool, flag("Start from the language's ready model, as a first run on little text does.")] = False

    def __post_init__(self) -> None:
        self.encoder = self.encoder or self.encoder_folder is not None
        if self.encoder_tokens != ENCODER_TOKENS and not self.encoder:
            raise UsageError("--encoder-tokens goes with --encoder. Add that, or leave it out.")
