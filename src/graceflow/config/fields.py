"""What settings are built from."""

import glob
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

_EMPTY_WORDS = ("none", "null", "~", "")


class FilePattern(str):
    """A file, folder or glob that a user supplies. The type marks it as an input of the workflow."""

    def matches(self) -> list[Path]:
        """The files and folders that it names. A name that exists is never taken for a glob."""
        if Path(self).exists():
            return [Path(self)]
        return sorted(Path(name) for name in glob.glob(self, recursive=True))  # noqa: PTH207

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        return core_schema.no_info_after_validator_function(cls, core_schema.str_schema(min_length=1))


def as_path_text(value: Any) -> Any:
    """A path as text, with `~` expanded. A folder called 2024 arrives as a number."""
    if isinstance(value, str) and value.startswith("~"):
        return str(Path(value).expanduser())
    return str(value) if isinstance(value, Path | int | float) and not isinstance(value, bool) else value


InputPath = Annotated[FilePattern, BeforeValidator(as_path_text)]


class Section(BaseModel):
    """A group of settings that refuses unknown keys and cannot be changed once it is checked."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _resolve_empty_values(cls, given: Any) -> Any:
        """Read `key:` and `key=none` as the default, where that is empty. `--config` has no null."""
        if not isinstance(given, dict):
            return given
        return {key: value for key, value in given.items() if not cls._stands_for_default(key, value)}

    @classmethod
    def _stands_for_default(cls, key: str, value: Any) -> bool:
        if key not in cls.model_fields or not (value is None or str(value).lower() in _EMPTY_WORDS):
            return False
        default = cls.model_fields[key].get_default(call_default_factory=True)
        return isinstance(default, Section) or default in (None, (), {})
