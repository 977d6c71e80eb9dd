"""Tells which common label a rare one was meant to be."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, cached_property
from itertools import zip_longest

_TIMES_COMMONER, _FAR_COMMONER, _RARE = 3, 10, 2
_SHORTEST_WORD, _LONGEST_WORD = 5, 30
_WORD = re.compile(r"(?<![^\W_])[^\W\d_]+(?![^\W_])")
# The marks in 1.5 and A- mean something, and those in mid-stratum and sp. do not.
_IDLE = re.compile(r"(?<!\d)\s+|\s+(?!\d)|(?<=[a-z]{2})[-_](?=[a-z])|(?<=[a-z])[.,;'’]")
_ACCENTS = re.compile("[\u0300-\u036f]")


class Twins:
    """Searches a column's labels, given with their numbers of rows."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        self.counts = counts
        self._near = cache(self._find_near)
        common = sorted((each for each in counts if counts[each] > 1), key=counts.__getitem__)
        self._by_letters = {_letters(label): label for label in common}

    def written_otherwise(self, label: str, count: int) -> str | None:
        """Return a commoner label that differs in capitals, spaces, accents or idle marks."""
        letters = _letters(label)
        meant = self._by_letters.get(letters)
        if not letters or meant is None or meant == label:
            return None
        if len(letters) > 2:
            return meant if self.counts[meant] >= _TIMES_COMMONER * count else None
        # Aa and AA may well differ, unless all other labels have the capitals of one of them.
        alike = (each.isupper() == meant.isupper() for each in self.counts if each != label)
        is_rare = self.counts[meant] >= _FAR_COMMONER * count
        return meant if is_rare and letters.isascii() and all(alike) else None

    def mistyped(self, label: str, count: int) -> str | None:
        """Return the label with one word mended, if a commoner word is one slip from it."""
        found = set()
        for match in _WORD.finditer(label) if self._index else ():
            word = match[0].lower()
            own = max(self._words[word], count)
            for other in self._near(word):
                mended = label[: match.start()] + _cased(other, match[0]) + label[match.end() :]
                known, times = self._by_letters.get(_letters(mended)), self._words[other] / own
                is_plain, is_rare = _is_plain(word, other), own <= _RARE and times >= _FAR_COMMONER
                if known and (is_rare or (is_plain and times >= _TIMES_COMMONER)):
                    found.add(known)
                elif is_rare and is_plain and word[-1] == other[-1] and len(other) > _SHORTEST_WORD:
                    found.add(mended)
        return found.pop() if len(found) == 1 else None

    @cached_property
    def are_the_rule(self) -> bool:
        """Whether many words have a twin, as codes and people's names do."""
        words = [word for word in self._words if len(word) >= _SHORTEST_WORD]
        paired = sum(
            any(
                self._words[other] < _FAR_COMMONER * self._words[word] for other in self._near(word)
            )
            for word in words
        )
        return paired > max(4, len(words) / 20)

    @cached_property
    def _words(self) -> Counter[str]:
        words: Counter[str] = Counter()
        for label, count in self.counts.items():
            for word in _WORD.findall(label.lower()):
                words[word] += count
        return words

    @cached_property
    def _index(self) -> Mapping[str, list[str]]:
        """Two words are one slip apart only if dropping at most a letter of each makes them one."""
        index = defaultdict(list)
        for word, count in self._words.items():
            if count >= _TIMES_COMMONER and len(word) >= _SHORTEST_WORD:
                for shorter in _shortened(word):
                    index[shorter].append(word)
        return index

    def _find_near(self, word: str) -> set[str]:
        near = {other for shorter in _shortened(word) for other in self._index.get(shorter, ())}
        return {other for other in near if other != word and _is_one_slip(word, other)}


def _letters(label: str) -> str:
    """Reduce a label to what tells it from others. A sentence may go without its full stop."""
    if not label.isascii():
        label = _ACCENTS.sub("", unicodedata.normalize("NFD", label))
    is_sentence = label.endswith(".") and label.count(" ") > 1
    return _IDLE.sub("", label.casefold()) + "." * is_sentence


def _shortened(word: str) -> Iterator[str]:
    if _SHORTEST_WORD - 1 <= len(word) <= _LONGEST_WORD:
        yield word
        yield from (word[:at] + word[at + 1 :] for at in range(len(word)))


def is_exchange(typed: str, meant: str) -> bool:
    """Tell whether two neighbouring letters have changed places."""
    a, b = _from_first_difference(typed, meant)
    return len(a) > 1 and a[1::-1] + a[2:] == b


def _is_one_slip(typed: str, meant: str) -> bool:
    a, b = _from_first_difference(typed, meant)
    return a[1:] in (b, b[1:]) or a == b[1:] or is_exchange(a, b)


def _from_first_difference(typed: str, meant: str) -> tuple[str, str]:
    at = next((at for at, (a, b) in enumerate(zip_longest(typed, meant)) if a != b), len(typed))
    return typed[at:], meant[at:]


def _is_plain(typed: str, meant: str) -> bool:
    """Tell a letter that is dropped, added or moved. Another letter often makes another name."""
    return sorted(typed) == sorted(meant) or (len(typed) != len(meant) and typed[0] == meant[0])


def _cased(word: str, like: str) -> str:
    return word.upper() if like.isupper() else word.capitalize() if like.istitle() else word
