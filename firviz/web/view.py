"""What a link says. Every value in it is checked here before it is used."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from firviz.analysis import SCALINGS, Settings
from firviz.errors import UserError
from firviz.samples import DEFAULT_SAMPLE
from firviz.tables import ReadOptions, Table
from firviz.web.storage.store import TOKEN
from firviz.wording import parse_ranges, spell_ranges

LINK_VERSION = 1
READING_KEYS = ("sheet", "header", "sep", "decimal", "encoding", "transpose", "codes")
SETTING_KEYS = ("columns", "log", "label", "scaling", "alpha", "m", "guard", "seed", "k", "level")
# These go along from page to page; any other key belongs to one page.
SHARED_KEYS = ("v", "data", "against", "review", *READING_KEYS, *SETTING_KEYS)
_LARGEST_INTEGER = 2**32 - 1


@dataclass(frozen=True)
class View:
    params: Mapping[str, str]

    @classmethod
    def parse(cls, query: str) -> "View":
        view = cls(dict(parse_qsl(query.lstrip("?"))))
        if view.integer("v", LINK_VERSION, 1) > LINK_VERSION:
            raise UserError("This link was made by a newer FIRviz; upgrade to open it.")
        return view

    @classmethod
    def of(cls, url: Mapping[str, Any]) -> "View":
        """From the page's `url` store, or from the body of a request."""
        return cls.parse(str(url.get("query", "")))

    @classmethod
    def describing(
        cls, data: str, reading: ReadOptions, settings: Settings, table: Table
    ) -> "View":
        """The inverse of `reading` and `settings`."""
        labelled = settings.label and positions(table, [settings.label])
        return cls({}).changed(
            **_reading_params(reading),
            data=data,
            columns=settings.columns and positions(table, settings.columns),
            log=positions(table, settings.log),
            label=0 if settings.label == "" else labelled,
            scaling=settings.scaling,
            alpha=settings.alpha,
            m=settings.batch_size,
            guard=int(settings.guard),
            seed=settings.seed,
            k=settings.n_components,
            level=settings.level,
        )

    @property
    def data(self) -> str:
        return self.params.get("data", DEFAULT_SAMPLE)

    @property
    def against(self) -> str | None:
        """An upload of new rows, to judge by the fit of `data`."""
        return self.params.get("against")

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

    def link(self, page: str) -> str:
        """Relative, so that it works under any path prefix."""
        return f"{page}?{self.query}"

    def reading(self) -> ReadOptions:
        return ReadOptions(
            sheet=self.params.get("sheet"),
            header_row=self.integer("header", 0, 0) if "header" in self.params else None,
            separator=self.params.get("sep"),
            decimal=self.params.get("decimal"),
            encoding=self.params.get("encoding"),
            transpose=self.switch("transpose", False),
            keep_codes=self.switch("codes", False),
        )

    def settings(self, table: Table, defaults: Settings) -> Settings:
        """Columns stand in a link as their positions, from 1; `k=0` and `m=0` mean automatic."""
        if "columns" in self.params:
            defaults = replace(defaults, columns=self.names("columns", table), exclude=())
        if "label" in self.params:
            position = self.integer("label", 0, 0, len(table.columns))
            defaults = replace(defaults, label=table.columns[position - 1].name if position else "")
        return replace(
            defaults,
            log=self.names("log", table),
            scaling=self.choice("scaling", defaults.scaling, SCALINGS),
            alpha=self.real("alpha", defaults.alpha, 0.5, 0.9999),
            batch_size=self.integer("m", 0, 0) or None,
            guard=self.switch("guard", True),
            seed=self.integer("seed", 0, 0),
            n_components=self.integer("k", defaults.n_components or 0, 0) or None,
            level=self.real("level", defaults.level, 0.5, 0.999999),
        )

    def names(self, key: str, table: Table) -> tuple[str, ...]:
        numbers = parse_ranges(self.params.get(key, ""), len(table.columns), f"The link's “{key}”")
        return tuple(table.columns[number - 1].name for number in numbers)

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


def positions(table: Table, names: Sequence[str]) -> str:
    """Columns as a link spells them."""
    wanted = set(names)
    return spell_ranges(j for j, column in enumerate(table.columns, 1) if column.name in wanted)


def reading_view(data: str, reading: ReadOptions) -> View:
    return View({}).changed(data=data, **_reading_params(reading))


def _reading_params(reading: ReadOptions) -> dict[str, object]:
    return {
        "sheet": reading.sheet,
        "header": reading.header_row,
        "sep": reading.separator,
        "decimal": reading.decimal,
        "encoding": reading.encoding,
        "transpose": int(reading.transpose) or None,
        "codes": int(reading.keep_codes) or None,
    }
