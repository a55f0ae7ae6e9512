"""What the reader and the writer of vertical files agree on."""

MARKUP_LINE = r"^ *<[/?!]?[A-Za-z-][^\t]*>[ \t]*$"
DOCSTART = "-DOCSTART-"  # begins the line that opens a document in CoNLL's columns
ENTITIES = {
    "&": "&amp;",
    "<": "&lt;",
    ">": "&gt;",
    '"': "&quot;",
    "'": "&apos;",
    "\t": "&#9;",
    "\n": "&#10;",
    "\r": "&#13;",
}
