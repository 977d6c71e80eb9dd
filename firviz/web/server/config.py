"""The host's settings, from the environment."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs

from firviz.errors import UserError
from firviz.tables import SizeLimits


@dataclass(frozen=True)
class Config:
    data_dir: Path
    limits: SizeLimits = field(default_factory=SizeLimits)
    keep_hours: float = math.inf
    disk_bytes: int = 10_000 * 10**6
    memory_bytes: int = 600 * 10**6
    max_jobs: int = 100
    allowed_hosts: tuple[str, ...] = ()
    prefix: str = "/"

    def __post_init__(self) -> None:
        # Flask would look for a relative path in the app's package.
        object.__setattr__(self, "data_dir", self.data_dir.expanduser().absolute())

    @classmethod
    def from_environment(cls) -> "Config":
        hosts = os.environ.get("FIRVIZ_ALLOWED_HOSTS", "").lower().replace(",", " ").split()
        prefix = os.environ.get("FIRVIZ_PREFIX", "").strip("/")
        return cls(
            data_dir=Path(
                os.environ.get("FIRVIZ_DATA_DIR") or platformdirs.user_data_dir("firviz")
            ),
            limits=SizeLimits.from_environment(),
            keep_hours=_positive("FIRVIZ_KEEP_HOURS", cls.keep_hours),
            disk_bytes=round(_positive("FIRVIZ_DISK_MB", cls.disk_bytes / 1e6) * 1e6),
            memory_bytes=round(_positive("FIRVIZ_CACHE_MB", cls.memory_bytes / 1e6) * 1e6),
            max_jobs=math.ceil(_positive("FIRVIZ_MAX_JOBS", cls.max_jobs)),
            allowed_hosts=tuple(hosts),
            prefix=f"/{prefix}/" if prefix else "/",
        )

    @property
    def keep_time(self) -> str | None:
        """How long an unused upload stays, in words; None if it stays until it is deleted."""
        if math.isinf(self.keep_hours):
            return None
        days = self.keep_hours >= 48
        amount = self.keep_hours / 24 if days else self.keep_hours
        return f"{amount:.3g} {'day' if days else 'hour'}{'' if amount == 1 else 's'}"


def _positive(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    if not text:
        return default
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise UserError(f"{name} must be a positive number, not “{text}”.")
    return value
