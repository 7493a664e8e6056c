"""From bytes to lines: encodings, line endings, comments and prompts."""

import codecs
import re
from pathlib import Path

from golden.base.errors import InputError

Line = tuple[int, str]
"""A line's number, from 1, and its text."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SPELLINGS = {
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
    "∞": "inf",
    **dict.fromkeys("\u2212\u2013\u2014", "-"),
    **dict.fromkeys("\u00a0\u202f\u2009", " "),
    **dict.fromkeys("\ufeff\u200b\x1a", ""),
}
# A spreadsheet's #N/A and a percentage are cells, to be refused and not dropped.
_COMMENT = re.compile(
    r"""(?P<quoted>(?<!\\)"(?:[^"\\]|\\.){0,1000}+")
    |\#(?!N/A|[A-Z/0]+[!?]) | ^[\s,;"]*+%(?!\s*[,;]) | (?<=[\s;\]])%(?=[\s\d]*+[A-Za-z%])
    |// | /\* | ^``` | ^\W?sep=.\W*$""",
    re.VERBOSE,
)
_MAY_BE_MARKED = re.compile(r"[#%/`>]|\.\.\.|sep=|sage:|\]:")
_PROMPT = re.compile(r"\s*+(?:sage:|\.{3,4}:|(?:gap|julia|octave:\d+|>{0,2})>|(?:In |Out)\[\d+\]:)")


def characters(content: bytes, path: Path, errors: str = "replace") -> str:
    """Return a file's text, in whichever form of Unicode it was saved."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:2].count(0) == 1:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    # Only titles can hold a code page's letters, so it does not matter which page it was.
    text = "\0" if content[:2] == bytes(2) and encoding == "utf-8" else ""
    text = text or content.decode(encoding, errors if encoding == "utf-8" else "replace")
    if "\0" in text:
        raise InputError(f"{path} is neither text nor a known binary format; export it as text")
    return text


def decode(content: bytes, path: Path) -> str:
    """Return a file's text with plain line endings, spaces and minus signs."""
    text = characters(content, path)
    for spelling, plain in _SPELLINGS.items():
        text = text.replace(spelling, plain)
    return text


def split_comments(lines: list[str], path: Path) -> tuple[list[str], dict[int, str]]:
    """Return the lines without comments or prompts, and the comments that fill a line, by index."""
    texts, comments = list(lines), {}
    closer, opened, prompted = "", 0, -2
    for at, line in enumerate(lines):
        if not closer and not _MAY_BE_MARKED.search(line):
            continue
        if not closer and line.strip() == "%{":
            closer, opened = "%}", at
        if prompt := _PROMPT.match(line):
            line, prompted = line[prompt.end() :], at
        elif prompted == at - 1 and line.startswith("... "):
            line, prompted = line[4:], at
        kept, comment, start = [], "", 0
        while start < len(line):
            if closer:
                end = line.find(closer, start)
                comment = line[start : end if end >= 0 else None]
                start, closer = (end + 2, "") if end >= 0 else (len(line), closer)
            elif mark := next((m for m in _COMMENT.finditer(line, start) if _opens(m)), None):
                kept.append(line[start : mark.start()])
                if mark[0] != "/*":
                    comment = line[mark.start() :]
                    break
                start, closer, opened = mark.end(), "*/", at
            else:
                kept.append(line[start:])
                break
        texts[at] = " ".join(kept)
        if is_blank(texts[at]) and (comment := comment.strip('#%/* \t",;')):
            comments[at] = comment
    if closer:
        raise line_error(path, opened + 1, f"opens a comment that never ends; add {closer}")
    return texts, comments


def _opens(mark: re.Match[str]) -> bool:
    """A spreadsheet puts quotes round a comment that has a comma. Other quotes hold text."""
    if not mark["quoted"]:
        return True
    return mark.start() == 0 and bool(re.match(r'"(#(?!N/A|[A-Z/0]+[!?])|%|//)', mark[0]))


def is_blank(line: str) -> bool:
    return not line.strip(' \t\f\v,;|"')


def line_error(path: Path, number: int, complaint: str) -> InputError:
    return InputError(f"{path}, line {number}: {complaint}")
