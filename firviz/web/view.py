"""What a link says. Every value in it is checked here before it is used."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar
from urllib.parse import parse_qsl, urlencode

from firviz.errors import UserError
from firviz.samples import DEFAULT_SAMPLE
from firviz.settings import ReadOptions, Settings, SettingsGroup, every_setting, types
from firviz.settings.spelling import Extent, from_link, to_link
from firviz.storage.upgrades import links
from firviz.tables import Table
from firviz.web.storage.store import TOKEN
from firviz.wording import whole_characters

LINK_VERSION = 2
READING_KEYS, SETTING_KEYS = (*ReadOptions.in_links(), "reader"), tuple(Settings.in_links())
COLUMN_KEYS = tuple(key for key, one in Settings.in_links().items() if one.type in types.COLUMNS)
# These go along from page to page; any other key belongs to one page.
SHARED_KEYS = (
    "v",
    "data",
    "against",
    "annotations",
    "review",
    "within",
    *READING_KEYS,
    *SETTING_KEYS,
)
KIND_KEYS = ("preprocess", "annotations", "colour")  # of no use under another kind
ONLY = "only"  # the rows that Explore fits alone; all others count as dropped
LONGEST_LIST, KEPT = 400, "kept-"  # a longer list is stored, and a link has its name
_LARGEST_INTEGER = 2**32 - 1


Group = TypeVar("Group", bound=SettingsGroup)


@dataclass(frozen=True)
class View:
    params: Mapping[str, str]

    @classmethod
    def parse(cls, query: str) -> "View":
        view = cls(links.upgraded(dict(parse_qsl(whole_characters(query).lstrip("?")))))
        if view.integer("v", LINK_VERSION, 1) > LINK_VERSION:
            raise UserError("This link was made by a newer FIRviz; upgrade to open it.")
        return view

    @classmethod
    def of(cls, url: Mapping[str, Any]) -> "View":
        """From the page's `url` store, or from the body of a request."""
        return cls.parse(str(url.get("query", "")))

    @property
    def data(self) -> str:
        return self.params.get("data", DEFAULT_SAMPLE)

    @property
    def against(self) -> str | None:
        """An upload of new rows, to judge by the fit of `data`."""
        return self.params.get("against")

    @property
    def annotations(self) -> str | None:
        return self.params.get("annotations")

    @property
    def reader(self) -> str | None:
        """The name of a reading of the upload other than the one that it came with."""
        return self.params.get("reader")

    @property
    def uploads(self) -> list[str]:
        return [data for data in (self.annotations, self.against, self.data) if data]

    @property
    def review(self) -> str | None:
        token = self.params.get("review")
        if token and not TOKEN.fullmatch(token):
            raise UserError("The link's “review” is not whole; copy the link again.")
        return token

    @property
    def query(self) -> str:
        return urlencode({"v": LINK_VERSION, **self.params}, safe=",")

    def changed(self, **changes: object) -> "View":
        """None or "" removes a key."""
        params = {**self.params, **changes}
        return View({key: str(value) for key, value in params.items() if value not in (None, "")})

    def only(self, keys: Collection[str]) -> "View":
        return View({key: value for key, value in self.params.items() if key in keys})

    def without_settings(self) -> "View":
        """The table, its reading and its review, if the link has that whole."""
        review = ["review"] if TOKEN.fullmatch(self.params.get("review", "")) else []
        return self.only(("data", "annotations", *review, *READING_KEYS))

    def link(self, page: str) -> str:
        """Relative, so that it works under any path prefix."""
        return f"{page}?{self.query}"

    def spelling(self, group: SettingsGroup, table: Table | None = None) -> "View":
        """With these settings spelled out; a reading, only where it overrides a guess."""
        extent = table.extent if table else Extent()
        values = group.changes() if isinstance(group, ReadOptions) else vars(group)
        return self.changed(
            **{
                key: to_link(one, values[one.name], extent) if one.name in values else None
                for key, one in group.in_links().items()
            }
        )

    def reading(self, defaults: ReadOptions) -> ReadOptions:
        return self._over(defaults, Extent())

    def reread(self, changes: Mapping[str, object]) -> "View":
        """With these settings. Columns go by position, so a new shape forgets the chosen."""
        declared = every_setting()
        keys = {
            str(declared[name].key): to_link(declared[name], value, Extent())
            for name, value in changes.items()
            if name != "reader"
        } | {"reader": changes.get("reader", self.reader)}
        stale = (*COLUMN_KEYS, *KIND_KEYS * ("kind" in changes))
        return self.changed(**keys, **dict.fromkeys(() if "decimal" in changes else stale))

    def settings(self, table: Table, defaults: Settings) -> Settings:
        if "columns" in self.params:
            defaults = replace(defaults, exclude=())
        settings = self._over(defaults, table.extent)
        # A column that is chosen on the page is used, whatever a saved analysis once excluded.
        chosen = set(settings.columns or ()) if "columns" in self.params else ()
        return replace(settings, exclude=tuple(n for n in settings.exclude if n not in chosen))

    def _over(self, defaults: Group, extent: Extent) -> Group:
        return defaults.updated(
            {
                one.name: from_link(one, self.params[key], extent)
                for key, one in defaults.in_links().items()
                if key in self.params
            }
        )

    def integer(self, key: str, default: int, low: int, high: int = _LARGEST_INTEGER) -> int:
        return self._within(key, default, low, high, int, "a whole number")

    def real(self, key: str, default: float, low: float, high: float) -> float:
        return self._within(key, default, low, high, float, "a number")

    def switch(self, key: str, default: bool) -> bool:
        return self.choice(key, str(int(default)), ("0", "1")) == "1"

    def choice(self, key: str, default: str, options: Collection[str]) -> str:
        value = self.params.get(key, default)
        if value not in options:
            raise UserError(f"The setting “{key}” must be one of {', '.join(options)}.")
        return value

    def _within(
        self, key: str, default: Any, low: float, high: float, kind: type, noun: str
    ) -> Any:
        if key not in self.params:
            return default
        try:
            if low <= (value := kind(self.params[key])) <= high:
                return value
        except ValueError:
            pass
        raise UserError(f"The setting “{key}” must be {noun} from {low:,} to {high:,}.")
