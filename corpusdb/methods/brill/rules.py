"""A transformation rule, and the text file in which people edit rules."""

import re
from typing import NamedTuple

from corpusdb.errors import InputError
from corpusdb.text.smallfiles import read_lines

TEMPLATES = PREVWORD, NEXTWORD, PREVTAG, NEXTTAG = ("PREVWORD", "NEXTWORD", "PREVTAG", "NEXTTAG")
FILE_HEADER = "# A rule a line, in the order of learning: CONTEXT = WORD OR TAG : TAG|TAG -> TAG\n"
_NOTATION = re.compile(rf"({'|'.join(TEMPLATES)})\s*=\s*(.+?)\s+:\s+(\S.*?)\s*(?:->|→)\s*(\S+)", re.IGNORECASE)


class Rule(NamedTuple):
    """Where the context holds, a word whose tags are exactly `from_tags` keeps only `tag`."""

    template: str
    value: str
    from_tags: str  # an ambiguity class
    tag: str

    def __str__(self) -> str:
        # Some tag sets have | in their tags; a space then separates them.
        tags = self.from_tags if "|" in self.from_tags else self.from_tags.replace(" ", "|")
        return f"{self.template} = {self.value} : {tags} -> {self.tag}"


def read_rules(path: str, tags: list[str]) -> list[Rule]:
    rules, lines = [], dict[tuple[str, ...], int]()
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or line.startswith("#"):
            continue
        if not (found := _NOTATION.fullmatch(line.strip())):
            raise InputError(path, number, "not a rule. Write it like: PREVTAG = DET : N|V -> N")
        template, value = found[1].upper(), found[2]
        members = {tag for part in found[3].split() for tag in ([part] if part in tags else part.split("|")) if tag}
        is_word = template in (PREVWORD, NEXTWORD)
        if wrong := sorted((members | (set() if is_word else {value})) - set(tags)):
            raise InputError(
                path, number, f'the lexicon has no tag "{wrong[0]}". Use the --lexicon that the rules were made with.'
            )
        if found[4] not in members or len(members) < 2:
            raise InputError(
                path, number, "a rule keeps one of two or more tags. Put that tag on both sides of the arrow."
            )
        rule = Rule(template, value.lower() if is_word else value, " ".join(sorted(members)), found[4])
        if lines.setdefault(rule[:3], number) != number:
            raise InputError(
                path, number, f"line {lines[rule[:3]]} has the same context and tags. Remove one of the two."
            )
        rules.append(rule)
    return rules
