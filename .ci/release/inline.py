"""Rewrites a crate's rustdoc JSON so that cargo-semver-checks sees what the compiler sees.

cargo-semver-checks takes an item for removed if it is re-exported from another crate. So the items
that the crate re-exports from its siblings are copied in as its own, and no lint needs an exemption.

Usage: inline.py CRATE.json OUTPUT.json, with the siblings' files beside CRATE.json.
"""

import json
import sys
from pathlib import Path
from typing import Any

from rustdoc import Crate, Json, read_crates

IDS_PER_CRATE = 1_000_000
NUMBERS_THAT_ARE_NO_IDS = {"crate_id", "span"}


def shift_ids(value: Any, offset: int) -> Any:
    if isinstance(value, dict):
        return {key: it if key in NUMBERS_THAT_ARE_NO_IDS else shift_ids(it, offset) for key, it in value.items()}
    if isinstance(value, list):
        return [shift_ids(it, offset) for it in value]
    return value + offset if type(value) is int else value


def inline_siblings(crate: Crate, siblings: list[Crate]) -> None:
    index, paths = crate.json["index"], crate.json["paths"]
    for number, sibling in enumerate(siblings, start=1):
        offset = number * IDS_PER_CRATE
        for table in "index", "paths":
            for item_id, entry in sibling.json[table].items():
                crate.json[table][str(int(item_id) + offset)] = shift_ids(entry, offset)

    defined = {crate.definition(item_id): int(item_id) for item_id in paths if item_id in index}
    for item in index.values():
        use = item["inner"].get("use")
        if use and str(use["id"]) in paths and str(use["id"]) not in index:
            definition = crate.definition(use["id"])
            # A sibling that is re-exported whole is checked under its own name.
            is_whole_crate = len(definition) == 2 and not use["is_glob"]
            if not is_whole_crate:
                use["id"] = defined.get(definition, use["id"])


def drop_private_layout(crate: Crate, item: Json) -> None:
    """Takes repr(C) off a struct whose fields are all private, since no user can rely on their order."""
    match item["inner"]:
        case {"struct": {"kind": {"plain": {"fields": fields}}}}:
            if all(crate.item(field)["visibility"] != "public" for field in fields):
                c_layout = {"repr": {"kind": "c", "align": None, "packed": None, "int": None}}
                item["attrs"] = [attribute for attribute in item["attrs"] if attribute != c_layout]


def main(source: Path, output: Path) -> None:
    crates = read_crates(source.parent)
    crate = crates.pop(source.stem)
    dependencies = {external["name"] for external in crate.json["external_crates"].values()}
    inline_siblings(crate, [sibling for name, sibling in crates.items() if name in dependencies])
    for item in crate.json["index"].values():
        drop_private_layout(crate, item)
    output.write_text(json.dumps(crate.json))


main(*map(Path, sys.argv[1:]))
