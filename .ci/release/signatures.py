"""Writes a crate that uses the whole public API of a release, and depends on today's libraries.

It imports every path. For each function, field, constant, alias and trait impl it has a function
with the released types in its signature, which cargo-semver-checks does not compare.

Usage: signatures.py RELEASE_SOURCE RUSTDOC_FOLDER OUTPUT_FOLDER. The crate turns on every released
feature if RUSTDOC_FOLDER is named all-features.
"""

import itertools
import json
import sys
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from rustdoc import Json, read_crates, variant
from syntax import Private, Syntax

ROOT = Path(__file__).resolve().parents[2]
# Other people's crates whose types are in the API.
FOREIGN = ["bitflags", "defmt", "embedded-io", "embedded-io-async", "heapless", "serde", "time"]
# Derives implement these, and stable Rust cannot name them.
UNSTABLE_TRAITS = {"StructuralPartialEq", "TrivialClone"}
NUMBERS = itertools.count()
# Impls whose bound is a sealed trait. No generic function can stand in for their users.
SEALED: set[str] = set()


def names_of(parameters: list[str]) -> list[str]:
    return [declaration.removeprefix("const ").split(":")[0] for declaration in parameters]


@dataclass(frozen=True)
class Scope:
    """The generics that are in force, and the way to write types there."""

    syntax: Syntax
    parameters: tuple[str, ...] = ()
    predicates: tuple[str, ...] = ()

    def within(self, generics: Json) -> "Scope":
        parameters = *self.parameters, *self.syntax.parameters(generics)
        return Scope(self.syntax, parameters, (*self.predicates, *self.syntax.predicates(generics)))

    def with_self(self, self_type: str) -> "Scope":
        return replace(self, syntax=replace(self.syntax, self_type=self_type))

    def function(self, inputs: str, returns: str, body: str, qualifier: str = "") -> str:
        # `'own` names a lifetime that an impl's header leaves out, and `'this` that of `&self`.
        lifetimes = [name for name in ("'own", "'this") if name in inputs + returns]
        parameters = sorted([*lifetimes, *self.parameters], key=lambda it: not it.startswith("'"))
        head = f"{qualifier}fn use_{next(NUMBERS)}<{', '.join(parameters)}>({inputs}){returns}"
        return f"{head} where {', '.join(self.predicates)} {{ {body} }}"


def call(scope: Scope, callee: str, function: Json) -> str:
    scope, header = scope.within(function["generics"]), function["header"]
    syntax, inputs = scope.syntax, function["sig"]["inputs"]
    types = [syntax.type(type_) for _, type_ in inputs]
    if inputs and inputs[0][0] == "self" and types[0].startswith("&'_"):
        syntax = replace(syntax, elided="'this")
        types[0] = syntax.type(inputs[0][1])
    elif any("'_" in type_ for type_ in types) and sum(type_.count("'") for type_ in types) > 1:
        # With `Self` written out, the one input that the output borrows from must be named.
        if "'_" in syntax.returns(function["sig"]["output"]):
            syntax = replace(syntax, elided="'this")
            types = [syntax.type(type_) for _, type_ in inputs]
    explicit = [name for name in names_of(syntax.parameters(function["generics"])) if name[0] != "'"]
    names = [f"a{index}" for index in range(len(types))]
    body = f"{callee}::<{', '.join(explicit)}>({', '.join(names)})" + ".await" * header["is_async"]
    declared = ", ".join(f"{name}: {type_}" for name, type_ in zip(names, types))
    qualifier = "const " * header["is_const"] + "async " * header["is_async"]
    return scope.function(declared, syntax.returns(function["sig"]["output"]), body, qualifier)


def constant(scope: Scope, path: str, type_: Json) -> str:
    return scope.function("", replace(scope.syntax, elided="'static").returns(type_), path)


def members(scope: Scope, owner: str, items: list[int], in_trait: bool) -> Iterator[str]:
    for item in map(scope.syntax.crate.item, items):
        kind, it = variant(item["inner"])
        if in_trait or item["visibility"] == "public":
            if kind == "function":
                yield call(scope, f"{owner}::{item['name']}", it)
            elif kind == "assoc_const":
                yield constant(scope, f"{owner}::{item['name']}", it["type"])


def implementation(syntax: Syntax, impl: Json) -> Iterator[str]:
    # cargo-semver-checks compares the auto traits.
    if impl["is_synthetic"] or impl["blanket_impl"]:
        return
    header = replace(syntax, elided="'own")
    try:
        owner = header.type(impl["for"])
        trait = impl["trait"] and header.path(impl["trait"])
    except Private:
        return
    try:
        scope = Scope(syntax).with_self(owner).within(impl["generics"])
    except Private as bound:
        SEALED.add(f"{owner} where it is bound by {bound}")
        return
    if not trait:
        yield from members(scope, f"<{owner}>", impl["items"], in_trait=False)
    elif trait.split("::")[-1] not in UNSTABLE_TRAITS:
        yield scope.function(f"it: Box<{owner}>", f" -> Box<impl ?Sized + {trait}>", "it")
        for item in map(syntax.crate.item, impl["items"]):
            if alias := item["inner"].get("assoc_type"):
                inner = scope.within(alias["generics"])
                arguments = ", ".join(names_of(syntax.parameters(alias["generics"])))
                try:
                    returns = inner.syntax.returns(alias["type"])
                except Private:
                    continue
                yield inner.function(f"it: <{owner} as {trait}>::{item['name']}<{arguments}>", returns, "it")


def fields(scope: Scope, pattern: str, shape: Json | str) -> Iterator[str]:
    """Takes each public field out of a struct or a variant."""
    kind, it = variant(shape)
    ids = it if kind == "tuple" else it["fields"] if it else []
    for field in map(scope.syntax.crate.item, ids):
        if field["visibility"] in ("public", "default"):
            body = f"match it {{ {pattern} {{ {field['name']}: field, .. }} => field, _ => panic!() }}"
            type_ = scope.syntax.type(field["inner"]["struct_field"])
            yield scope.function(f"it: &'this {scope.syntax.self_type}", f" -> &'this {type_}", body)


def uses(syntax: Syntax, path: str, item: Json) -> Iterator[str]:
    kind, it = variant(item["inner"])
    if kind == "function":
        yield call(Scope(syntax), path, it)
    elif kind == "constant":
        yield constant(Scope(syntax), path, it["type"])
    elif kind in ("struct", "enum", "type_alias", "trait"):
        whole = f"{path}<{', '.join(names_of(syntax.parameters(it['generics'])))}>"
        scope = Scope(syntax).with_self("This" if kind == "trait" else whole).within(it["generics"])
        if kind == "struct":
            yield from fields(scope, path, it["kind"])
        elif kind == "enum":
            for case in map(syntax.crate.item, it["variants"]):
                yield f"use {path}::{case['name']} as _;"
                yield from fields(scope, f"{path}::{case['name']}", case["inner"]["variant"]["kind"])
        elif kind == "type_alias":
            yield scope.function(f"it: {whole}", syntax.returns(it["type"]), "it")
        else:
            scope = replace(scope, parameters=(*scope.parameters, f"This: {whole}"))
            yield from members(scope, f"<This as {whole}>", it["items"], in_trait=True)
        for impl in map(syntax.crate.item, it.get("impls", it.get("implementations", []))):
            yield from implementation(syntax, impl["inner"]["impl"])


def program(folder: Path) -> Iterator[str]:
    crates = read_crates(folder)
    own = {
        crate.definition(item_id): (crate, path, item_id)
        for crate in crates.values()
        for path, item_id in crate.public_items()
        if str(item_id) in crate.json["index"]
    }
    public = {definition: path for definition, (_, path, _) in own.items()}
    yield "#![allow(warnings)]"
    for crate in crates.values():
        yield from (f"use {path} as _;" for path, _ in crate.public_items())
    for crate, path, item_id in own.values():
        yield from uses(Syntax(crate, public, frozenset(crates)), path, crate.item(item_id))


def manifest(release: Path, has_features: bool) -> Iterator[str]:
    def read(folder: Path) -> Json:
        return tomllib.loads((folder / "Cargo.toml").read_text())

    yield '[package]\nname = "uses"\nedition = "2024"\n\n[workspace]\nresolver = "3"\n\n[dependencies]'
    for name, dependency in read(release)["workspace"]["dependencies"].items():
        if name in FOREIGN:
            version = dependency if isinstance(dependency, str) else dependency["version"]
            yield f'{name} = {{ version = "{version}", default-features = false }}'
        elif isinstance(dependency, dict) and (folder := dependency.get("path")):
            features = list(read(release / folder).get("features", [])) if has_features else []
            yield f"{name} = {{ path = {json.dumps(str(ROOT / folder))}, features = {json.dumps(features)} }}"


def main(release: Path, rustdoc: Path, output: Path) -> None:
    lines = list(program(rustdoc))
    (output / "src").mkdir(parents=True, exist_ok=True)
    (output / "src/lib.rs").write_text("\n".join(lines))
    (output / "Cargo.toml").write_text("\n".join(manifest(release, rustdoc.name == "all-features")))
    paths = sum(line.startswith("use ") for line in lines)
    print(f"{rustdoc.name}: {paths} paths and {next(NUMBERS)} signatures")
    for impl in sorted(SEALED):
        print(f"  left to the other parts: {impl}")


main(*map(Path, sys.argv[1:]))
