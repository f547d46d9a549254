"""Reads the JSON that rustdoc writes for the libraries of a workspace."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]


def variant(value: Json | str) -> tuple[str, Any]:
    """The name and the content of a Rust enum's value, as serde writes it."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


class Crate:
    def __init__(self, file: Path) -> None:
        self.name = file.stem
        self.json: Json = json.loads(file.read_text())

    def item(self, item_id: int) -> Json:
        return self.json["index"][str(item_id)]

    def definition(self, item_id: int) -> tuple[str, ...]:
        """The kind of an item of any crate, then the path of its definition, which may be private."""
        summary = self.json["paths"][str(item_id)]
        return summary["kind"], *summary["path"]

    def public_items(self) -> Iterator[tuple[str, int]]:
        """Every path by which a user can name an item, with the item's id."""
        return self._walk(self.name, self.item(self.json["root"]))

    def _walk(self, path: str, module: Json) -> Iterator[tuple[str, int]]:
        for child in map(self.item, module["inner"]["module"]["items"]):
            kind, content = variant(child["inner"])
            if child["visibility"] != "public":
                continue
            name, item_id = (content["name"], content["id"]) if kind == "use" else (child["name"], child["id"])
            is_glob = kind == "use" and content["is_glob"]
            if not is_glob:
                yield f"{path}::{name}", item_id
            target = self.json["index"].get(str(item_id))
            if target and "module" in target["inner"]:
                yield from self._walk(path if is_glob else f"{path}::{name}", target)
            elif is_glob:
                raise NotImplementedError(f"cannot list `pub use {content['source']}::*` in {path}")


def read_crates(folder: Path) -> dict[str, Crate]:
    return {file.stem: Crate(file) for file in sorted(folder.glob("*.json"))}
