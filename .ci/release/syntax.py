"""Writes the types, bounds and generics of rustdoc's JSON as Rust."""

import contextlib
from dataclasses import dataclass, replace

from rustdoc import Crate, Json, variant

# Items of other people's crates that are not at the root of their crate.
NESTED = {"bitflags::Iter": "bitflags::iter::Iter", "bitflags::IterNames": "bitflags::iter::IterNames"}


class Private(Exception):
    """A signature has a type or trait that users cannot name."""


@dataclass(frozen=True)
class Syntax:
    crate: Crate
    # The public path of each definition in the workspace, and the names of the workspace's crates.
    public: dict[tuple[str, ...], str]
    workspace: frozenset[str]
    # What to write for `Self`, and for a lifetime that is left out.
    self_type: str = "Self"
    elided: str = "'_"

    def name(self, item_id: int) -> str:
        definition = self.crate.definition(item_id)
        _, crate, *modules, name = definition
        if definition in self.public:
            return self.public[definition]
        if crate in self.workspace:
            raise Private(name)
        if crate in ("core", "alloc", "std"):
            return f"std::{modules[0]}::{name}"
        path = f"{crate.replace('serde_core', 'serde')}::{name}"
        return NESTED.get(path, path)

    def path(self, path: Json) -> str:
        return self.name(path["id"]) + self.arguments(path["args"])

    def lifetime(self, name: str | None) -> str:
        return self.elided if name in (None, "'_") else name

    def arguments(self, arguments: Json | None) -> str:
        if not arguments:
            return ""
        kind, it = variant(arguments)
        if kind == "parenthesized":
            # A lifetime that is left out here belongs to the closure.
            inner = replace(self, elided="'_")
            return f"({', '.join(map(inner.type, it['inputs']))}){inner.returns(it['output'])}"
        listed = [self.argument(argument) for argument in it["args"]]
        for constraint in it["constraints"]:
            kind, bound = variant(constraint["binding"])
            right = f" = {self.argument(bound)}" if kind == "equality" else f": {self.bounds(bound)}"
            listed.append(constraint["name"] + self.arguments(constraint["args"]) + right)
        return f"<{', '.join(listed)}>" if listed else ""

    def argument(self, argument: Json) -> str:
        kind, it = variant(argument)
        if kind == "lifetime":
            return self.lifetime(it)
        return self.type(it) if kind == "type" else it["expr"]

    def returns(self, output: Json | None) -> str:
        return f" -> {self.type(output)}" if output else ""

    def type(self, type_: Json) -> str:
        match variant(type_):
            case "resolved_path", path:
                return self.path(path)
            case "generic", "Self":
                return self.self_type
            case "generic" | "primitive", name:
                return "!" if name == "never" else name
            case "tuple", types:
                return f"({''.join(self.type(it) + ', ' for it in types)})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", it:
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "borrowed_ref", it:
                return f"&{self.lifetime(it['lifetime'])} {'mut ' * it['is_mutable']}({self.type(it['type'])})"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", it:
                return f"dyn {' + '.join(map(self.trait_bound, it['traits']))}"
            case "function_pointer", it:
                inputs = [type_ for _, type_ in it["sig"]["inputs"]]
                return "fn" + self.arguments({"parenthesized": {"inputs": inputs, "output": it["sig"]["output"]}})
            case "qualified_path", it:
                owner = self.type(it["self_type"])
                if it["trait"] and it["trait"]["path"]:
                    owner = f"<{owner} as {self.path(it['trait'])}>"
                return f"{owner}::{it['name']}{self.arguments(it['args'])}"
        raise NotImplementedError(type_)

    def binder(self, parameters: list[Json]) -> str:
        return f"for<{', '.join(it['name'] for it in parameters)}> " if parameters else ""

    def trait_bound(self, bound: Json) -> str:
        maybe = "?" * (bound.get("modifier") == "maybe")
        return self.binder(bound["generic_params"]) + maybe + self.path(bound["trait"])

    def bounds(self, bounds: list[Json]) -> str:
        def one(kind: str, it: Json) -> str:
            if kind == "use":
                return f"use<{', '.join(variant(captured)[1] for captured in it)}>"
            return self.lifetime(it) if kind == "outlives" else self.trait_bound(it)

        return " + ".join(one(*variant(bound)) for bound in bounds)

    def parameters(self, generics: Json) -> list[str]:
        """The declarations of the generic parameters, each as `NAME: ...` or `const NAME: ...`."""
        declared = []
        for parameter in generics["params"]:
            name, (kind, it) = parameter["name"], variant(parameter["kind"])
            if kind == "lifetime":
                declared.append(f"{name}: {' + '.join(it['outlives'])}")
            elif kind == "const":
                declared.append(f"const {name}: {self.type(it['type'])}")
            elif not it["is_synthetic"]:
                declared.append(f"{name}: {self.bounds(it['bounds'])}")
        return declared

    def predicates(self, generics: Json) -> list[str]:
        def one(kind: str, it: Json) -> str:
            if kind == "lifetime_predicate":
                return f"{it['lifetime']}: {' + '.join(it['outlives'])}"
            return f"{self.binder(it['generic_params'])}{self.type(it['type'])}: {self.bounds(it['bounds'])}"

        written = []
        for predicate in generics["where_predicates"]:
            # defmt's derive puts a bound on each field's type, private ones too.
            with contextlib.suppress(Private):
                written.append(one(*variant(predicate)))
        return written
