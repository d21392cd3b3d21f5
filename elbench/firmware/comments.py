"""Users' text inside comments, from which it cannot break out."""

import re


def line_comment(text: str) -> str:
    """On one line, with no character that a compiler or shell would act on or warn about."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def block_comment(text: str) -> str:
    """Spaces are put into */, /* and the ?? that starts a trigraph."""
    return re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", line_comment(text))
