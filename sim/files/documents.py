"""TOML files, checked against a pydantic model."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from ..errors import InputError, name_hint
from .text import read_text


class Section(BaseModel):
    """A table of a TOML file. A key that it does not know is refused, with the nearest one."""

    model_config = ConfigDict(allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                raise ValueError(f"unknown key {key!r}; {name_hint(key, cls.model_fields)}")
        return data


Document = TypeVar("Document", bound=Section)


def read_toml(path: str | Path, model: type[Document]) -> Document:
    try:
        return model.model_validate(tomllib.loads(read_text(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    except ValidationError as error:
        problem = error.errors()[0]
        entry = ".".join(key for key in problem["loc"] if isinstance(key, str) and "[" not in key)
        cure = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        cure = "this entry is missing" if problem["type"] == "missing" else cure
        raise InputError(": ".join(filter(None, [str(path), entry, cure]))) from None
