"""The one place where a file's bytes become text."""

import codecs
import re
import stat
from pathlib import Path

from ...errors import printable
from .limits import MAX_FILE_BYTES
from .report import Report

# UTF-32's marks come first, because one of them starts with one of UTF-16's.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: 'UTF-32LE',
    codecs.BOM_UTF32_BE: 'UTF-32BE',
    codecs.BOM_UTF16_LE: 'UTF-16LE',
    codecs.BOM_UTF16_BE: 'UTF-16BE',
    codecs.BOM_UTF8: 'UTF-8',
}
# With no mark, the zero bytes of the first character, which is ASCII, give the encoding away.
_ZERO_BYTES = {
    rb'[\s -~]\0\0\0': 'UTF-32LE',
    rb'\0\0\0[\s -~]': 'UTF-32BE',
    rb'[\s -~]\0': 'UTF-16LE',
    rb'\0[\s -~]': 'UTF-16BE',
}
# Byte by byte, since a file that went through two editors may hold both encodings.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode('cp1252', 'ignore') or f'%{byte:X}'
    for byte in range(0x80, 0x100)
}
# Text pasted from a web page is laid out with no-break spaces. Those inside a name stay.
_PASTED_SPACE = re.compile(r'(?<!\w)\xa0|\xa0(?!\w)')
# YAML forbids a tab even on a line that is blank or holds only a comment.
_IDLE_TABS = re.compile(r'^ *\t[ \t]*(?=#|$)', re.MULTILINE)
_NOT_TEXT = 'this is not a text file, or it is damaged; a roadmap is YAML, JSON or XML'
_XML_ENCODING = re.compile(rb"""\s*<\?xml\s[^<>]*?encoding\s*=\s*["'](?!(?i:utf))([\w.-]{1,40})""")


def read_text(path: Path, report: Report) -> str:
    """Return the file's text, with no byte-order mark and with a line feed ending each line."""
    text = _decode(_read_bytes(path, report), report)
    if '\0' in text:
        report.refuse(_NOT_TEXT)
    if '\xa0' in text:
        text = _PASTED_SPACE.sub(' ', text)
    text = text.lstrip('\ufeff').rstrip('\x1a')
    if '\r' in text:
        text = text.replace('\r\n', '\n').replace('\r', '\n')
    text = text.replace('\n\ufeff', '\n')  # where two files were joined
    return _IDLE_TABS.sub('', text) if '\t' in text else text


def line_at(text: str, offset: int) -> int:
    """Return the number of the line that holds this character."""
    return text.count('\n', 0, offset) + 1


def _read_bytes(path: Path, report: Report) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            report.refuse('this is a folder; give the path of the roadmap file itself')
        if not stat.S_ISREG(status.st_mode):
            report.refuse('this is a pipe or a device; save the roadmap as a file')
        if status.st_size > MAX_FILE_BYTES:
            report.refuse(
                f'the file has {status.st_size:,} bytes, past the size limit of '
                f'{MAX_FILE_BYTES // 10**6} MB'
            )
        return path.read_bytes()
    except FileNotFoundError:
        looked_in = '' if path.is_absolute() else f' (looked for {path.absolute()})'
        report.refuse(f'no such file{printable(looked_in)}')
    except OSError as error:
        report.refuse(f'cannot read the file: {error.strerror}')
    except ValueError as error:
        report.refuse(f'this is not a valid path: {error}')


def _decode(data: bytes, report: Report) -> str:
    marked = (name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark))
    unmarked = (name for start, name in _ZERO_BYTES.items() if re.match(start, data))
    encoding = next(marked, None) or next(unmarked, None)
    try:
        return data.decode(encoding or 'UTF-8')
    except UnicodeDecodeError as error:
        line = data.count(b'\n', 0, error.start) + 1
    if encoding:
        report.refuse(f'the file starts as {encoding} text but is not; save it as UTF-8', line)
    if b'\0' in data:
        report.refuse(_NOT_TEXT)
    if declared := _XML_ENCODING.match(data):  # only now, since editors leave it as it was
        return _decode_as_declared(data, declared[1].decode(), line, report)
    report.add_caveat(
        f'line {line} is not UTF-8, so such text was read as Windows-1252; '
        'if names look wrong, save the file as UTF-8'
    )
    return data.decode('UTF-8', 'surrogateescape').translate(_WINDOWS_1252)


def _decode_as_declared(data: bytes, encoding: str, line: int, report: Report) -> str:
    try:
        return data.decode(encoding).encode().decode()  # some codecs let half a character through
    except LookupError:
        report.refuse(f'the encoding {encoding!r} is not known; save the file as UTF-8', 1)
    except ValueError:
        report.refuse(f'the text is neither {encoding}, as it says, nor UTF-8; save it again', line)
