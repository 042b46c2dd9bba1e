"""growth.py BASELINE NOW: fails unless the interface has only grown, as old binaries allow.

Both files are from `describe`. Functions, types and enumerators may be added. A struct may gain
fields only if it carries its size or is a member of an event, and only after its old size.
"""

import sys
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# Its reserve lets its members grow, and every binary has its size built in.
FIXED = ("osv_event", "osv_event_data")


class Interface:
    def __init__(self, path: str) -> None:
        root = ElementTree.parse(path).getroot()
        self.types = {each.attrib["id"]: each for each in root.iter() if "id" in each.attrib}
        self.functions = self.named(root, "var-decl", "abi_")
        self.typedefs = self.named(root, "typedef-decl", "osv_")
        self.enums = self.named(root, "enum-decl", "osv_")
        self.structs = self.named(root, "class-decl", "osv_")
        self.structs |= self.named(root, "union-decl", "osv_")

    @staticmethod
    def named(root: Element, tag: str, prefix: str) -> dict[str, Element]:
        found = (each for each in root.iter(tag) if each.attrib["name"].startswith(prefix))
        return {each.attrib["name"]: each for each in found}

    def type_of(self, user: Element) -> str:
        """The type that `user` refers to, with every typedef resolved."""
        kind = self.types[user.attrib["type-id"]]
        if kind.tag == "typedef-decl":
            return self.type_of(kind)
        if "name" in kind.attrib:
            return kind.attrib["name"]
        if kind.tag == "function-type":
            return "(" + ", ".join(self.type_of(part) for part in kind) + ")"
        return f"{kind.tag} {kind.get('size-in-bits', '')} {self.type_of(kind)}"

    def fields(self, struct: Element) -> list[tuple[str, int, str]]:
        return [
            (field.attrib["name"], int(member.get("layout-offset-in-bits", 0)), self.type_of(field))
            for member in struct.findall("data-member")
            for field in member
        ]


def enumerators(enum: Element) -> set[tuple[str, str]]:
    return {(each.attrib["name"], each.attrib["value"]) for each in enum.iter("enumerator")}


def struct_breaks(name: str, old: Interface, new: Interface) -> Iterator[str]:
    before, now = old.fields(old.structs[name]), new.fields(new.structs[name])
    size, new_size = (int(it.structs[name].get("size-in-bits", 0)) for it in (old, new))
    in_event = {kind for _, _, kind in old.fields(old.structs["osv_event_data"])}
    is_sized = [field for field, _, _ in before[:1]] == ["size"]
    may_grow = name not in FIXED and (is_sized or name in in_event)
    for field in before:
        if field not in now:
            yield f"{name}.{field[0]} has moved, changed or gone"
    for field in now:
        if field not in before and name != "osv_event_data" and field[1] < size:
            yield f"{name}.{field[0]} lies within the old struct"
    if new_size != size and not may_grow:
        yield f"{name} has changed its size"


def breaks(old: Interface, new: Interface) -> Iterator[str]:
    for before, now in ((old.functions, new.functions), (old.typedefs, new.typedefs)):
        for name, item in before.items():
            if name not in now or old.type_of(item) != new.type_of(now[name]):
                yield f"{name.removeprefix('abi_')} has changed or gone"
    for name, enum in old.enums.items():
        if name not in new.enums or not enumerators(enum) <= enumerators(new.enums[name]):
            yield f"{name} has lost or renumbered a value"
    for name in old.structs:
        yield from struct_breaks(name, old, new) if name in new.structs else [f"{name} has gone"]


if __name__ == "__main__":
    sys.exit("\n".join(breaks(*map(Interface, sys.argv[1:]))) or None)
