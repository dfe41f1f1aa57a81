"""The commented default config and the table of keys. Run this module in a clone to refresh both."""

import textwrap
from pathlib import Path
from typing import Any

import yaml

from graceflow.config.fields import Section
from graceflow.config.settings import Settings

_TABLE_MARK = "<!-- Everything below is written by `make config`. -->"


def commented_config() -> str:
    """A YAML file with every key, its meaning and its default."""
    defaults = Settings()
    lines = _comment(f"{Settings.__doc__} Leave out any key to keep its default.")
    for key, default in defaults:
        if not isinstance(default, Section):
            lines += ["", *_entry(defaults, key)]
            continue
        lines += ["", *_comment(_summary(default)), f"{key}:" if dict(default) else f"{key}: {{}}"]
        lines += [line for inner, _ in default for line in _entry(default, inner, indent="  ")]
    return "\n".join(lines) + "\n"


def with_key_tables(page: str) -> str:
    """The page on configuration, with its tables of keys written anew."""
    defaults = Settings()
    parts = [page.partition(_TABLE_MARK)[0] + _TABLE_MARK, "## Flat keys", _table(defaults)]
    for key, section in defaults:
        if isinstance(section, Section) and dict(section):
            parts += [f"## `{key}`", _summary(section), _table(section)]
    return "\n\n".join(parts) + "\n"


def _summary(section: Section) -> str:
    return (section.__doc__ or "").strip().splitlines()[0]


def _comment(text: str, indent: str = "") -> list[str]:
    return [f"{indent}# {line}" for line in textwrap.wrap(text, 106)]


def _meaning(section: Section, key: str) -> str:
    return type(section).model_fields[key].description or ""


def _default(section: Section, key: str) -> str:
    value: Any = section.model_dump(mode="json")[key]
    return yaml.safe_dump([value], default_flow_style=True, width=10_000, sort_keys=False).strip()[1:-1]


def _entry(section: Section, key: str, indent: str = "") -> list[str]:
    return [*_comment(_meaning(section, key), indent), f"{indent}{key}: {_default(section, key)}"]


def _table(section: Section) -> str:
    rows = ["| Key | Default | Meaning |", "|---|---|---|"]
    for key, value in section:
        if not isinstance(value, Section):
            default = "empty" if value in (None, (), {}) else f"`{_default(section, key)}`"
            rows.append(f"| `{key}` | {default} | {_meaning(section, key).replace('|', '&#124;')} |")
    return "\n".join(rows)


if __name__ == "__main__":
    Path("config/config.yaml").write_text(commented_config(), encoding="utf-8")
    manual = Path("docs/configuration.md")
    manual.write_text(with_key_tables(manual.read_text(encoding="utf-8")), encoding="utf-8")
