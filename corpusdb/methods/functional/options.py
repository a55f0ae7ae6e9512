"""What `train functional` takes."""

from corpusdb.methods.common import options


class Options(options.LexiconOptions, kw_only=True):
    """Rules from a closed-class lexicon alone, in 27 tags (Zhao and Marcus 2009).

    --lexicon replaces the pack's closed-class lexicon with a closed or a full one, in Penn tags.
    """
