"""What a user is told of text in a language that has no pack."""

from corpusdb.languages.codes import UNSEGMENTED, english_name
from corpusdb.languages.encoder import KNOWN, can_teach
from corpusdb.languages.pack import built_in_codes

_WAYS = "draft a pack (`corpusdb pack draft`) and pass it as --lang, or learn from a treebank (`train auto --gold`)"


def lack_of_pack(lang: str, has_tried_encoder: bool = False) -> str:
    """Why text in this language cannot be tagged as it is, and what to do."""
    cause = "for which there is no pack"
    remedy = f"Either {_WAYS}"
    if lang in UNSEGMENTED:
        cause = "which has no spaces between words"
        ways = f"pass --lang {lang} --encoder, {_WAYS}" if lang in KNOWN else _WAYS
        remedy = f"It needs segmenting first. Then load it with --format tokenised, and {ways}"
    elif can_teach(lang):
        remedy = f"Either let the encoder teach it (`run --encoder`), {_WAYS}"
    elif has_tried_encoder:
        cause = "which the encoder never learned"
        remedy += f". To try the encoder all the same, pass --lang {lang}"
    return (
        f"the text is in {english_name(lang)}, {cause}. {remedy}. If the language is another, name it with --lang; if "
        f"there are several, pass --by-language. The packs are: {', '.join(built_in_codes())}."
    )
