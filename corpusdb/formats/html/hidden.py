"""Taking out of a page what a browser would not show. Style sheets in other files are not fetched."""

import re

from corpusdb.formats.common import markup

_NEVER_SHOWN = """
    script style noscript noframes noembed template svg math iframe object audio video canvas select datalist rt rp
    title
""".split()
_HIDING = re.compile(r"(?i)(?<![\w-])(?:display\s*:\s*none|visibility\s*:\s*(?:hidden|collapse))")
_SHOWING = re.compile(r"(?i)(?<![\w-])(?:display\s*:\s*+(?!none)|visibility\s*:\s*visible)")
_COMMENT = re.compile(r"/\*.*?(?:\*/|$)", re.DOTALL)
_UP_TO_BRACE = re.compile(r"([^{}]*)([{}]|$)")
_NAME = re.compile(r"[.#][\w-]+")  # of a class or an id
_SIMPLE_SELECTOR = re.compile(r"(?P<tag>[A-Za-z0-9]*)(?P<name>[.#][\w-]+)")
# A page that hides all of itself does so only until its script has run.
_WHOLE_PAGE = ("html", "body")


def drop_hidden(root: markup.Element) -> None:
    selectors = _hiding_selectors("\n".join(style.text or "" for style in root.iter("style") if _is_for_screens(style)))
    candidates = "//*[@hidden or @style or self::dialog]"
    if selectors:
        candidates = "//*[@hidden or @style or self::dialog or @class or @id]"
    for element in root.xpath(candidates):
        if element.tag not in _WHOLE_PAGE and _is_hidden(element, selectors):
            element.tag = "template"
    markup.drop(root, _NEVER_SHOWN)


def _is_for_screens(style: markup.Element) -> bool:
    """One inside <noscript> does not count, since browsers run scripts."""
    return style.get("media", "all").lower() in ("", "all", "screen") and style.getparent().tag != "noscript"


def _is_hidden(element: markup.Element, selectors: set[str]) -> bool:
    style = element.get("style", "")
    if _HIDING.search(style):
        return True
    if _SHOWING.search(style):
        return False
    if element.get("hidden") not in (None, "until-found"):
        return True
    if element.tag == "dialog" and element.get("open") is None:
        return True
    names = [f"#{element.get('id', '')}", *(f".{name}" for name in element.get("class", "").split())]
    return any(name in selectors or element.tag + name in selectors for name in names)


def _hiding_selectors(css: str) -> set[str]:
    """Selectors such as `.note`, `#menu` and `span.key` that hide an element, where no other rule might show it."""
    hiding = []
    shown = set()  # classes and ids
    open_rules: list[str] = []  # the selectors of the rule that is being read, after any @media around it
    for text, brace in _UP_TO_BRACE.findall(_COMMENT.sub("", css)):
        if brace == "{":
            open_rules.append(text.rpartition(";")[2])
        elif open_rules:
            selectors = open_rules.pop()
            if _SHOWING.search(text):
                shown.update(_NAME.findall(selectors))
            elif _HIDING.search(text) and not open_rules:
                hiding += [_SIMPLE_SELECTOR.fullmatch(selector.strip()) for selector in selectors.split(",")]
    return {match["tag"].lower() + match["name"] for match in hiding if match and match["name"] not in shown}
