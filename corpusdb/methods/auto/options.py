"""What `train auto` takes."""

from corpusdb.methods.common import options
from corpusdb.methods.common.options import SampleSize


class Options(options.GoldOptions, kw_only=True):
    """The most accurate method: Universal Dependencies tags from raw text and a language pack.

    With --gold it learns any tag set, and needs no pack. --lexicon pins words to the tags that you give.
    """

    sample: SampleSize = 1_500_000
