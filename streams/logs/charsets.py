"""Tells a text file's encoding. Bytes that are not UTF-8 are held back until it matters what they mean."""

import codecs
import re
from collections.abc import Iterable
from functools import cached_property

from twin.errors import InputError

HOLD = "railtwin.hold"  # an error handler: it keeps each such byte as a character for private use
PAGES = ("cp1252", "cp1250")  # Western, which includes Latin-1, and Central European

_FIRST_HELD = 0x10FF00
_HELD = re.compile("[\U0010ff00-\U0010ffff]+")
_OTHER_SCRIPT = re.compile("[\U0010ff00-\U0010ffff]{4}")
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâçèéêëîïôùûœ", "àèéìòù", "áéíñóúü", "áàâãçéêíóôõú", "åæøéäö", "áðéíóúýþæö"),
    "cp1250": ("čćđšž", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "ăâîşţ"),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def _hold(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "".join(chr(_FIRST_HELD + byte) for byte in error.object[error.start : error.end]), error.end


codecs.register_error(HOLD, _hold)


def encoding_of(start: bytes, given: str | None = None) -> str | None:
    """What to decode a file with, or None if it is not text. For a code page it is ASCII, with HOLD."""
    if marked := next((name for mark, name in _MARKS if start.startswith(mark)), None):
        return marked
    given = given and codecs.lookup(given).name
    if given and given not in ("utf-16", "utf-32"):
        return given
    if b"\0" in start:
        for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
            text = start.decode(name, "replace")
            if 2 * sum(" " <= each <= "~" for each in text) > len(text):
                return name
    if given:
        return f"{given}-le"
    text = start.decode("utf-8", HOLD)
    if 10 * len(_CONTROL.findall(text.rstrip("\0") if "\n" in text else text)) > len(text):
        return None
    held = sum(map(len, _HELD.findall(text)))
    return "ascii" if held > sum(each > "\x7f" for each in text) - held else "utf-8"


def is_held(text: str) -> bool:
    return not text.isascii() and _HELD.search(text) is not None


def is_other_script(text: str) -> bool:
    """Latin script does not run to so many accented letters in a row."""
    return _OTHER_SCRIPT.search(text) is not None


def read_as(text: str, page: str) -> str:
    return _HELD.sub(lambda held: bytes(ord(each) & 0xFF for each in held[0]).decode(page, "replace"), text)


def _is_one_language(text: str, alphabets: Iterable[str]) -> bool:
    letters = {each for each in text.lower() if not each.isascii() and each not in "°µ²³–„“”’"}
    return any(letters <= set(alphabet) for alphabet in alphabets)


class CodePage:
    """Gives held bytes their meaning."""

    def __init__(self, start: str = "", names: Iterable[str] = (), given: str | None = None) -> None:
        """A page is certain if the file's `start` spells one of `names` in it, and in no other."""
        self._start, self._given, self._certain = start, given, None
        if is_held(start):
            wanted = [name.lower() for name in names if not name.isascii()]
            texts = {page: read_as(start, page).lower() for page in PAGES}
            found = {page: sum(name in text for name in wanted) for page, text in texts.items()}
            if len(set(found.values())) > 1:
                self._certain = max(found, key=found.__getitem__)

    @cached_property
    def likeliest(self) -> str:
        from charset_normalizer import from_bytes

        words = " ".join([word for word in re.split(r'[\s,;|"]', self._start) if is_held(word)][:500])
        fitting = [page for page in PAGES if _is_one_language(read_as(words, page), _ALPHABETS[page])]
        if len(fitting) == 1:
            return fitting[0]
        raw = bytes(ord(each) & 0xFF for each in words if each.isascii() or is_held(each))
        chaos = {
            page: match.chaos
            for page in PAGES
            for match in from_bytes(raw, cp_isolation=[page], threshold=1.0)
        }
        return min(PAGES, key=lambda page: chaos.get(page, 2.0))

    def shown(self, text: str) -> str:
        """For a name, a number or a message, where a wrong letter does no harm."""
        if not is_held(text):
            return text
        readings = {read_as(text, page) for page in PAGES}
        return readings.pop() if len(readings) == 1 else read_as(text, self._certain or self.likeliest)

    def kept(self, text: str) -> str:
        """For text that goes into a result. Raises InputError rather than guess."""
        if not is_held(text):
            return text
        western, central = (read_as(text, page) for page in PAGES)
        if self._given:
            raise InputError(f"{western[:40]!r} is not {self._given} text. Give another --encoding.")
        if self._certain:
            return read_as(text, self._certain)
        if western != central or is_other_script(text):
            raise InputError(
                f"the file is not UTF-8 and does not say its code page, so {western[:40]!r} may be misread. "
                "Give --encoding cp1252 (Western), cp1250 (Central European) or another, or save it as UTF-8."
            )
        return western
