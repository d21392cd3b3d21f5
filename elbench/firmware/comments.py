"""Makes a user's text safe inside a comment, so that it cannot break out."""

import re


def line_comment(text: str) -> str:
    """Return the text on one line, with no character that a compiler or shell would act on or warn about."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return " ".join(printable.split())


def block_comment(text: str) -> str:
    """Return the text for a C comment, with a space inside */, /* and the ?? that starts a trigraph."""
    return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", line_comment(text))
