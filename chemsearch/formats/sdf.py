"""The text of one SDF record: taking it apart, and putting one together."""

import re
from collections.abc import Iterable

from chemsearch.formats.decoding import LINE_END, decode
from chemsearch.formats.text import printable

Fields = tuple[tuple[str, str], ...]

# A header has any of these, in any order: the field's <name>, its number as in DT12, the record's
# registry numbers as in 7 and (MD-07), and FROM ARCHIVES.
_FIELD_HEADER = re.compile(r"\n>[ \t]*<([^\n]*)>[^\n<>]*(?![^\n])")  # the usual kind
_NUMBERED_HEADER = re.compile(r"\n\n>[ \t]+\d+[ \t]+<([^\n<>]*)>[^\n<>]*(?![^\n])")
_NAMED = re.compile(r">([^<]*)<(.*)>[^<>]*")
_NUMBERS = re.compile(r"[ \t]+(?:DT)?\d[\w \t]*(?:\(.*\))?[ \t]*")
_NAMELESS = re.compile(r">(?=[ \t(D])(?:[ \t]*(?:\d+\b|(DT\d+)\b|\([^()]*\)|FROM ARCHIVES))+[ \t]*")
_OLD_HEADER = re.compile(r">[ \t]+(DT\d+.*)")
# Lines of a value that a reader would take for its end. They are written after a space.
_UNSAFE = r"(?=\$\$\$\$|>|M  END|\n)"
_UNSAFE_LINE = re.compile(rf"\n{_UNSAFE}")
_ESCAPED_LINE = re.compile(rf"\n {_UNSAFE}")
_LINE_END = re.compile(LINE_END)
_TERMINATOR = re.compile(rb"(?<=[\r\n])\$\$\$\$[^\r\n]*[\r\n]*\Z")


def parse(raw: bytes) -> tuple[str, Fields]:
    """The molfile and the data fields of a record."""
    text = decode(raw)
    stop = text.rfind("\n$$$$")
    if stop < 0:
        stop = len(text)
    atoms = _header_end(text)
    # A search for one letter is many times faster than one for several.
    end = text.find("\nM  END", max(text.find("M", atoms) - 1, atoms), stop)
    if end >= 0:
        end = text.find("\n", end + 1, stop)
    else:
        end = text.find("\n>", atoms, stop)
    if end < 0:
        return text[:stop].rstrip("\n") + "\n", ()
    return text[: end + 1], _parse_fields(text[end:stop])


def title_of(molfile: str) -> str:
    return molfile[: molfile.find("\n")].strip()


def _header_end(text: str) -> int:
    """Where the three free lines end. They may hold anything, even `M  END`."""
    return text.find("\n", text.find("\n", text.find("\n") + 1) + 1) + 1


def _parse_fields(data: str) -> Fields:
    parts = _FIELD_HEADER.split(data)
    if len(parts) != 2 * (headers := data.count("\n>")) + 1:
        parts = _NUMBERED_HEADER.split("\n" + data)
        if len(parts) != 2 * headers + 1:
            parts = _split_with_care(data)
    names, values = parts[1::2], parts[2::2]
    if "\n " in data:
        values = [_ESCAPED_LINE.sub("\n", value) for value in values]
    return tuple(zip(names, map(str.strip, values), strict=True))


def _split_with_care(data: str) -> list[str]:
    """Names and values in turn. A line is a header by its place as much as by its shape.

    Between fields any legal header is one. In a value, where ">99 <HPLC>" may stand, it must start
    with its name, or have a space before its numbers and not be the value's only line.
    """
    fields: list[tuple[str, list[str]]] = [("", [])]
    lines, is_between, was_numbered = data.split("\n")[1:], True, False
    for line, following in zip(lines, [*lines[1:], ""], strict=False):
        name, has_value = None, bool(fields[-1][1])
        if line.startswith(">"):
            if named := _NAMED.fullmatch(line):
                is_numbered = _NUMBERS.fullmatch(named[1]) is not None
                may_follow = has_value or (was_numbered and following.strip())
                if is_between or not named[1].strip() or (is_numbered and may_follow):
                    name, was_numbered = named[2], is_numbered
            elif old := (is_between and _OLD_HEADER.fullmatch(line)):
                name = old[1]
            elif nameless := _NAMELESS.fullmatch(line):
                if nameless[1] and (is_between or has_value):
                    name = nameless[1]
                elif is_between and following.strip():
                    name = f"field {len(fields)}"
        if name is None:
            fields[-1][1].append(line)
        else:
            fields.append((name, []))
        is_between = name is None and (not line.strip() or len(fields) == 1)
    return [part for name, lines in fields for part in (name, "\n".join(["", *lines]))][1:]


def compose(title: str, molfile: str, fields: Iterable[tuple[str, str]]) -> bytes:
    """A record from its parts. Nothing in the title or the fields can end it or start another."""
    body = molfile.partition("\n")[2].rstrip().replace("\n$$$$", "\n $$$$")
    return _encode(f"{_safe_title(title)}\n{body}\n{_format_fields(fields)}$$$$\n")


def retitled(raw: bytes, title: str) -> bytes:
    """A record as it came, but for its first line."""
    end = _LINE_END.search(raw)
    return _encode(_safe_title(title)) + raw[end.start() if end else len(raw) :]


def _safe_title(title: str) -> str:
    title = printable(title)
    return " " + title if title.startswith(("$", "M  ", ">")) else title


def finish(raw: bytes, extra_fields: Iterable[tuple[str, str]]) -> bytes:
    """A record as it came, with any extra fields, and with its closing line if it had none."""
    extra = _encode(_format_fields(extra_fields)) if extra_fields else b""
    if not extra and raw.endswith((b"\n$$$$\n", b"\n$$$$\r\n")):
        return raw
    newline = line_end_of(raw)
    terminator = _TERMINATOR.search(raw)
    body, closing = (raw[: terminator.start()], terminator[0]) if terminator else (raw, b"$$$$")
    if not body.endswith((b"\n", b"\r")):
        body += newline
    if not closing.endswith((b"\n", b"\r")):
        closing += newline
    ends_well = body.endswith(newline * 2) or body.rstrip().endswith(b"M  END")
    if not ends_well and (extra or not terminator):
        body += newline
    return body + extra.replace(b"\n", newline) + closing


def line_end_of(raw: bytes) -> bytes:
    first = _LINE_END.search(raw)
    return first[0] if first else b"\n"


def _format_fields(fields: Iterable[tuple[str, str]]) -> str:
    return "".join([f"> <{printable(name)}>\n{_safe_value(value)}\n" for name, value in fields])


def _safe_value(value: str) -> str:
    if value.isprintable() and not value.startswith(("$$$$", ">", "M  END")):
        return value + "\n" if value else ""
    lines = re.sub("\r\n?", "\n", value.replace("\ufeff", "")).strip("\n")
    if re.fullmatch(r">[^<\n]*", lines) and "DT" not in lines:  # such as >10, which is no header
        return lines + "\n"
    return _UNSAFE_LINE.sub("\n ", f"\n{lines}")[1:] + "\n"


def _encode(text: str) -> bytes:
    return text.encode(errors="backslashreplace")
