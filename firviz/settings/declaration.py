"""What a setting declares, and how a group of settings checks its values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, Literal, Self, get_args

import pydantic

from firviz.errors import UserError
from firviz.settings import types
from firviz.wording import listed

#: The first stage of the pipeline that a setting changes; earlier results are reused.
StageName = Literal["fit", "judge", "explain"]

CONFIG = pydantic.ConfigDict(extra="forbid", use_attribute_docstrings=True)


@dataclass(frozen=True)
class Setting:
    """All that a field declares. Its last four attributes are filled in from its group."""

    default: Any  # None leaves the choice to FIRviz
    title: str
    key: str | None = ""  # in a link: by default its name, and None if no link holds it
    flag: str = ""  # by default its name, with dashes
    stage: StageName = "fit"
    needs_rows: bool | None = None  # whether a saved model cannot change it; None goes by `stage`
    form: Literal["question", "method", "tuning"] | None = None  # where the app's settings offer it
    bounds: tuple[int, int] | None = None  # of a whole number
    slider: tuple[float, float, float] | None = None  # the usual range of a share, and its step
    labels: Mapping[str, str] = field(default_factory=dict)  # each value that it takes, in words
    name: str = ""
    description: str = ""
    type: Any = None  # its annotation, without `| None`
    group: Any = None

    @property
    def takes(self) -> str:
        """The words that finish "The setting must be …"."""
        if self.type == types.Components:
            return f"a whole number from 1 to {types.MOST_COMPONENTS:,}, or {types.CROSS_VALIDATED}"
        if self.bounds:
            return "a whole number from {} to {:,}".format(*self.bounds)
        if self.labels:
            return listed(list(self.labels), 20, "or")
        if self.type is bool:
            return "on or off: True or False, or in a link 1 or 0"
        return "at least 0.5 and below 1" if self.slider else "text"

    def check(self, value: Any, subject: str) -> Any:
        """Return the value in its stored form. A refusal calls the setting `subject`."""
        adapter = pydantic.TypeAdapter(self.group)
        return getattr(adapter.validate_python({self.name: value}, context=subject), self.name)


def refusal(subject: str, takes: object, value: object) -> UserError:
    return UserError(f"{subject} must be {takes}, not “{str(value)[:40]}”.")


def setting(default: Any, title: str, **more: Any) -> Any:
    """Declare a field of a group. `more` are attributes of `Setting`."""
    one = Setting(default, title, **more)
    constraints: dict[str, Any] = {}  # pydantic reads these from a field's metadata
    if one.bounds:
        constraints = {"ge": one.bounds[0], "le": one.bounds[1]}
    elif one.slider:
        constraints = {"ge": 0.5, "lt": 1}
    elif one.labels:
        constraints = {"pattern": f"^({'|'.join(one.labels)})$"}
    return field(default=default, metadata={"setting": one, **constraints})


@dataclass(frozen=True)
class SettingsGroup:
    """The base of a pydantic dataclass of settings. A wrong value raises a `UserError`."""

    @pydantic.field_validator("*", mode="wrap")
    @classmethod
    def _refuse_plainly(
        cls, value: Any, validate: Callable[[Any], Any], info: pydantic.ValidationInfo
    ) -> Any:
        try:
            return validate(value)
        except pydantic.ValidationError as error:
            one = cls.declared()[str(info.field_name)]
            takes = error.errors()[0].get("ctx", {}).get("error", one.takes)
            raise refusal(info.context or f"The setting “{one.name}”", takes, value) from None

    @classmethod
    @cache
    def declared(cls) -> dict[str, Setting]:
        found, schema = {}, pydantic.TypeAdapter(cls).json_schema()["properties"]
        for each in fields(cls):
            one, name = each.metadata["setting"], each.name
            flag = one.flag or "no-" * (one.default is True) + name.replace("_", "-")
            inner, *rest = get_args(each.type) or [None]
            found[name] = replace(
                one,
                name=name,
                description=" ".join(schema[name]["description"].split()),
                key=name if one.key == "" else one.key,
                flag=f"--{flag}",
                type=inner if rest == [type(None)] else each.type,
                group=cls,
            )
        return found

    @classmethod
    def in_links(cls) -> dict[str, Setting]:
        return {one.key: one for one in cls.declared().values() if one.key}

    def updated(self, values: Mapping[str, Any]) -> Self:
        """Return a copy with those of the values that belong to this group."""
        return replace(self, **{name: values[name] for name in values.keys() & vars(self)})

    def changes(self, defaults: Self | None = None) -> dict[str, Any]:
        """Return the values that differ from the defaults."""
        usual = vars(defaults or type(self)())
        return {name: value for name, value in vars(self).items() if value != usual[name]}
