"""Bokeh's models as plain records, which become either the models themselves or the JSON for a page.

Making and serialising a plot's models takes a tenth of a second, and a page needs none of them: BokehJS has the same
names and attributes, and nearly the same defaults. A sketch converts nothing: a column is `Field("x")`, never "x".
"""

import json
from functools import cache
from importlib import import_module
from typing import Any

from bokeh.core.json_encoder import serialize_json
from bokeh.core.property.vectorization import Field
from bokeh.core.serialization import Serializable, Serializer
from bokeh.util.serialization import make_id


class Sketch(Serializable):
    """A model's name in `bokeh.models`, and the attributes that are set."""

    def __init__(self, model: str, /, **attributes: Any) -> None:
        self.model, self.attributes, self.id = model, attributes, make_id()

    def __getitem__(self, name: str) -> Any:
        return self.attributes[name]

    def update(self, **attributes: Any) -> None:
        self.attributes |= attributes

    def append(self, name: str, item: Any) -> None:
        self.attributes.setdefault(name, []).append(item)

    def to_serializable(self, serializer: Serializer) -> Any:
        serializer.add_ref(self, {"id": self.id})
        attributes = {name: serializer.encode(value) for name, value in self.attributes.items()}
        return {"type": "object", "name": self.model, "id": self.id, "attributes": attributes}


def as_model(sketch: Any) -> Any:
    """The model, with those that it holds. A sketch that is held twice gives one model."""
    models, made = import_module("bokeh.models"), {}

    def make(value: Any) -> Any:
        if isinstance(value, list):
            return [make(item) for item in value]
        if isinstance(value, Field) and isinstance(value.transform, Sketch):
            return Field(value.field, make(value.transform))
        if not isinstance(value, Sketch):
            return value
        if value.id not in made:
            attributes = {name: make(item) for name, item in value.attributes.items()}
            made[value.id] = getattr(models, value.model)(**attributes)
        return made[value.id]

    return make(sketch)


def as_sketch(model: Any) -> Any:
    """The inverse of `as_model`, for a model that holds no list of models."""
    if not isinstance(model, Serializable):
        return model
    attributes = model.properties_with_values(include_defaults=False)  # type: ignore[attr-defined]
    return Sketch(type(model).__name__, **{name: as_sketch(value) for name, value in attributes.items()})


def as_json(plot: Any) -> str:
    """What `bokeh.embed.json_item` gives, of a sketch or a model."""
    item = json.loads(_empty_item())
    item["root_id"], item["doc"]["roots"] = plot.id, [Serializer(deferred=False).encode(plot)]
    return serialize_json(item, pretty=False)


@cache
def _empty_item() -> str:
    from bokeh.embed import json_item

    return json.dumps(json_item(as_model(Sketch("Spacer"))))
