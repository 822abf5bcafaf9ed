"""What a client written against one OpenAPI document would trip over in another."""

_PROSE = {"description", "summary", "title", "tags", "operationId", "examples"}
_LIMITS = {"enum", "const", "pattern", "format", "minLength", "maxLength", "minItems", "maxItems"}
_LIMITS |= {"minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum"}


def breaks(old, new):
    """Removals, changes, and new demands on a request. Other additions pass."""
    return list(_compare(_expand(old["paths"], old), _expand(new["paths"], new), ()))


def _expand(node, document, inside=()):
    """With references filled in, so that a schema's name is no part of the promise."""
    if isinstance(node, list):
        return [_expand(item, document, inside) for item in node]
    if not isinstance(node, dict):
        return node
    expanded = {key: _expand(value, document, inside) for key, value in node.items()}
    if (name := expanded.pop("$ref", "").rpartition("/")[2]) and name not in inside:
        expanded |= _expand(document["components"]["schemas"][name], document, (*inside, name))
    if "responses" in node:
        listed = expanded.get("parameters", [])
        expanded["parameters"] = {f"{each['in']} {each['name']}": each for each in listed}
    return expanded


def _compare(old, new, where):
    place = " > ".join(where)
    if isinstance(old, dict) and isinstance(new, dict):
        holds_names = where[-1:] == ("properties",)
        for key in old.keys() if holds_names else old.keys() - _PROSE - {"required"}:
            if key in new:
                yield from _compare(old[key], new[key], (*where, key))
            else:
                yield f"{place}: {key} is gone"
        if not holds_names:
            yield from (f"{place}: {demand}" for demand in _demands(old, new, where))
    elif where[-1] == "enum":
        yield from (f"{place}: {value} is gone" for value in old if value not in new)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from _compare(*pair, (*where, str(number)))
    elif old != new:
        yield f"{place}: {old} became {new}"


def _demands(old, new, where):
    def required(node):
        names = node.get("required", [])
        return {"it"} if names is True else set(names or [])

    if "responses" in where:
        yield from (f"{name} may now be absent" for name in required(old) - required(new))
        return
    yield from (f"{name} is now required" for name in required(new) - required(old))
    yield from (f"{name} is a new limit" for name in _LIMITS & (new.keys() - old.keys()))
    for name in new.keys() - old.keys():
        if isinstance(new[name], dict) and new[name].get("required") is True:
            yield f"{name} is new and required"
