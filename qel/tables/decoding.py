"""Bytes to text, guessing an encoding only where the guess is safe."""

import codecs
import re

from qel.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LOWER, _UPPER = "\xdf-\xf6\xf8-\xfd", "\xc0-\xd6\xd8-\xdd"
_SIGNS = "\xa0\xa3\xa7\xa9\xae\xb0-\xb3\xb5\xb7\xba\xd7\u2013\u2014\u2019\u201c\u201d\u20ac\u2122\u2030"
# Other code pages, read as Windows-1252, show rare signs, long runs of accents, or case changing mid-word.
_NOT_WESTERN = re.compile(
    f"[^\0-\x7f{_LOWER}{_UPPER}{_SIGNS}]|[{_LOWER}{_UPPER}]{{3}}|[a-z][{_UPPER}]|[{_LOWER}][A-Z]|[a-z][\xb3\u2030][a-z]"
)


def _place(text: str, offset: int) -> str:
    return f"line {text.count(chr(10), 0, offset) + 1}, character {offset - text.rfind(chr(10), 0, offset)}"


def _marked_encoding(raw: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if raw.startswith(mark):
            return name
    head = raw[:2000]
    if head.count(0) > len(head) // 5:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return None


def decode(raw: bytes, name: str, encoding: str | None, notices: list[str]) -> str:
    chosen = _marked_encoding(raw) or encoding
    try:
        text = raw.decode(chosen or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding '{chosen}'. Give a name such as utf-8, cp1252 or shift_jis.") from None
    except UnicodeError:
        if chosen:
            raise InputError(f"{name} is not {chosen} text. Save it as CSV in UTF-8, or as xlsx.") from None
        text = _as_western(raw, name)
        notices.append(f"{name} is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding.")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{name} is not a text table. Save it as CSV or xlsx.")
    return text.replace("\ufeff", "").rstrip("\0\x1a")


def _as_western(raw: bytes, name: str) -> str:
    text = raw.decode("cp1252", errors="replace")
    if doubtful := _NOT_WESTERN.search(text):
        from charset_normalizer import from_bytes

        guess = from_bytes(raw[:200_000]).best()
        raise InputError(
            f"{name}, {_place(text, doubtful.start())}: the text is not UTF-8, and its encoding is unclear. "
            f"Give it with --encoding (perhaps {guess.encoding if guess else 'cp1250'}), or save the file as UTF-8."
        )
    return text
