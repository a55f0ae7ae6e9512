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
EDGE_SPACE = "&#32;"  # a space at either end of a cell, where a plain one would be taken for padding
