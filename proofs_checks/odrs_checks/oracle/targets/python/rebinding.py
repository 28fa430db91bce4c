"""Put new objects in the place of old ones, wherever a program has already stored them."""

import gc
import sys
from collections.abc import Iterable, Sequence
from itertools import compress
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, ModuleType
from typing import Any


def objects_of(homes: Iterable[ModuleType], *groups: Sequence[type]) -> list[list[Any]]:
    """For each group of types, the objects of exactly those types, from one pass over the heap.

    Those in `homes` are found even if the program has frozen them, as servers do before they fork.
    """
    found: list[dict[int, Any]] = [{} for _ in groups]
    own = {
        id(kind): objects for group, objects in zip(groups, found, strict=True) for kind in group
    }
    heap = gc.get_objects()
    for module in homes:
        heap += vars(module).values()
    for each in compress(heap, map(own.__contains__, map(id, map(type, heap)))):
        own[id(type(each))][id(each)] = each
    return [list(objects.values()) for objects in found]


def rebind(
    pairs: Sequence[tuple[Any, Any]], homes: Iterable[ModuleType], functions: Iterable[FunctionType]
) -> None:
    """Replace each old object in globals, attributes, closures and the defaults of `functions`.

    The search of the heap costs more for each object sought, and most are only in their `homes`.
    """
    new = {id(old): replacement for old, replacement in pairs}

    def replace_in(table: dict[str, Any]) -> None:
        table.update({key: new[id(v)] for key, v in table.items() if id(v) in new})

    for module in homes:
        replace_in(vars(module))
    alone, *references = (sys.getrefcount(pair[0]) for pair in [(object(), None), *pairs])
    sought = [old for (old, _), count in zip(pairs, references, strict=True) if count > alone]
    tuples = set()
    for holder in gc.get_referrers(*sought):
        if isinstance(holder, tuple):
            tuples.add(id(holder))
        elif isinstance(holder, CellType):
            holder.cell_contents = new[id(holder.cell_contents)]
        elif type(holder) is list:
            holder[:] = [new.get(id(item), item) for item in holder]
        elif not isinstance(holder, MethodType | BuiltinFunctionType | type):
            replace_in(holder if isinstance(holder, dict) else getattr(holder, "__dict__", {}))
    for function in functions:
        if function.__defaults__ and id(function.__defaults__) in tuples:
            function.__defaults__ = tuple(new.get(id(v), v) for v in function.__defaults__)
    sys._clear_type_cache()
