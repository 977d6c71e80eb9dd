"""Tell the old code pages apart, by the few words that a table has."""

import codecs
import re

_WESTERN = "windows-1252"
_LATIN = [_WESTERN, "cp1250", "mac-roman", "cp1254", "cp1257"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "big5"]
_WESTERN_ODDS = 1.5  # it is by far the commonest, and another has to be clearly likelier

_LETTER = r"[^\W\d_²³¹¼½¾ºªµ]"
_SIGN = r"[¡-´¶-¿×÷ˆ-˝ƒ‚„†‡•…‰‹›™∂-◊]"
_OTHER_SCRIPT = r"[\u0370-\u06ff\u3000-\ud7ff\uf900-\uffef]"
# What a wrong code page makes of words, and people do not write.
_ODDITIES = re.compile(
    "|".join(
        [
            r"[\x80-\x9f\xad\u200e\u200f\ue000-\uf8ff\ufffd]",
            rf"(?<={_LETTER})(?![·´°]){_SIGN}(?={_LETTER})",
            r"(?<=[a-z])[–—](?=[a-z])|[£¥ƒ¬¯](?=[^\W\dA-Z])|¡(?=[CF]\b)",
            r"(?<=[a-z])[À-ÖØ-ÞŒŠŸŽ]|(?<=[A-Z])[À-ÖØ-ÞŒŠŸŽ](?=[a-z])",
            r"(?<!\w)[\u0370-\u06ff](?!\w)",
            r"(?<=[À-ÿ]{3})[À-ÿ]|\b[À-ÿ]{3}\b|[‰†‡ˆ˜][^\x00-\x7f]",
            rf"(?<=[a-z]){_OTHER_SCRIPT}|{_OTHER_SCRIPT}(?=[a-z])",
        ]
    )
)
_UNITS = re.compile(r"m[²³](?!\w)|°[CF]\b|µ(?:[gmlLs]|mol)\b")


def find_code_page(piece: bytes) -> str:
    """Of those that give the fewest oddities, the likeliest by the statistics of its languages."""
    words = re.findall(rb"(?<![\x40-\x7e])[\x40-\x7e]*+(?:[\x80-\xff][\x40-\x7e]*+)+", piece)
    text = b" ".join(list(dict.fromkeys(words))[:300])[:20_000] + b"\n"
    readings = {name: text.decode(name, "replace") for name in _LATIN + _OTHER_SCRIPTS}
    oddities = {
        name: len(_ODDITIES.findall(reading)) - len(_UNITS.findall(reading))
        for name, reading in readings.items()
    }
    fewest = min(oddities.values())
    candidates = [name for name in readings if oddities[name] == fewest]
    # Signs alone are no language.
    if _WESTERN in candidates and not re.search("[À-ÖØ-öø-ž]", readings[_WESTERN]):
        return _WESTERN
    import chardet  # slow to import, and most files never need it

    guesses = (
        chardet.detect_all(
            text,
            ignore_threshold=True,
            include_encodings=[_WESTERN, *candidates],
            compat_names=False,
        )
        if len(candidates) > 1
        else []
    )
    odds = {
        _codec(guess["encoding"]): guess["confidence"] for guess in guesses if guess["encoding"]
    }
    odds["cp1252"] = _WESTERN_ODDS * odds.get("cp1252", 0)
    best = max(candidates, key=lambda name: odds.get(_codec(name), 0))
    return next(name for name in candidates if readings[name] == readings[best])


def _codec(name: str) -> str:
    return codecs.lookup(name).name.removesuffix("hkscs")


def code_page_by_first_rules(piece: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", piece)
    if 2 * sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\x7b\x7d-\xff]*", piece))
        if best := from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    return _WESTERN
