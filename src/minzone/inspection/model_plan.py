"""A first plan for a model: the features that its faces make up, to be edited."""

from collections.abc import Iterator

from minzone.cad.features import Member, are_alike, members_of, outward_axis
from minzone.cad.model import Model, size_of
from minzone.geometry.arrays import Floats
from minzone.inspection.plan_text import quoted
from minzone.plurals import counted

_ROUND = 200  # degrees: a cylinder that goes less far round is a fillet, or the end of a slot
_LEAST = 2e-4  # of the model's area: smaller planes are not listed
_NAMES = {("cylinder", "inner"): "hole", ("cylinder", "outer"): "boss", ("plane", None): "face"}

_HEAD = """\
# A minzone inspection plan for a scan of this model. Run it as: minzone inspect PLAN SCAN
# Each feature names faces of the model, which supply its nominals. Rename those you need, and delete the rest.
version = 2
name = {name}
standard = "iso"                 # or "asme"
units = "mm"
model = {model}
{units}# file = "scan.ply"              # the scan, unless the command names one

[features.whole]
shape = "surface"                # any faces, for a profile
faces = "all"
"""
_TAIL = """
# Two opposite faces are a slot, tab or thickness: give them shape = "width", and a size.

[datums]
# A = {first}

[[checks]]
feature = "whole"
profile = 0.5                    # put in the drawing's tolerance

# [[checks]]
# feature = {first}
# flatness = 0.05
"""


def plan_for(model: Model, name: str, path: str) -> tuple[str, int]:
    """The text, and how many features it lists. `path` leads from the plan to the model."""
    units = "" if model.units else 'model_units = "mm"               # a mesh does not say: mm, cm, m or in\n'
    text, counts, names = [_HEAD.format(name=quoted(name), model=quoted(path), units=units)], dict[str, int](), []
    for pattern in patterns(members_of(model, range(len(model.faces))), size_of(model)):
        face = pattern[0].face
        kind = _NAMES.get((face.kind, face.side), face.kind)
        counts[kind] = counts.get(kind, 0) + 1
        names.append(f"{kind}{'' if len(pattern) == 1 else '_pattern'}_{counts[kind]}")
        numbers = list(dict.fromkeys(model.faces[place].number for member in pattern for place in member.places))
        text.append(
            f'\n[features.{names[-1]}]  # {_in_words(model, pattern)}\nshape = "{face.kind}"\nfaces = {numbers}\n'
        )
        if face.radius and face.kind != "torus":
            text.append(f"# size = [{2 * face.radius - 0.1:.6g}, {2 * face.radius + 0.1:.6g}]\n")
    return "".join([*text, _TAIL.format(first=quoted(names[0] if names else "whole"))]), len(names)


def patterns(members: list[Member], size: float) -> Iterator[list[Member]]:
    """The largest first. Holes that are alike, and as deep, are one pattern."""
    whole, found = sum(member.area for member in members), list[list[Member]]()
    for member in sorted(members, key=lambda member: -member.area):
        face = member.face
        if face.kind == "plane":
            found += [[member]] if member.area > _LEAST * whole else []
        elif face.kind == "sphere":
            found += [[member]] if member.area > 4 * (face.radius or 0.0) ** 2 else []  # not a corner's fillet
        elif face.kind in ("cylinder", "cone", "torus") and member.turn > _ROUND and (face.major_radius or 0.0) >= 0:
            twins = (own for own in found if are_alike(own[0].face, face, size) and member.area > 0.98 * own[0].area)
            if pattern := next(twins, None):
                pattern.append(member)
            else:
                found.append([member])
    yield from sorted(
        found, key=lambda pattern: ["plane", "cylinder", "cone", "sphere", "torus"].index(pattern[0].face.kind)
    )


def _in_words(model: Model, pattern: list[Member]) -> str:
    member, face = pattern[0], pattern[0].face
    words = [f"{counted(len(pattern), 'member')}, the first"] if len(pattern) > 1 else []
    if face.kind == "plane":
        return f"at {in_brackets(member.middle)}, facing {in_brackets(member.axis)}, area {member.area:.4g}"
    if face.kind == "cylinder":
        axis = outward_axis(model, member)
        foot, top = member.ends(axis)
        words.append(f"of diameter {2 * (face.radius or 0):.6g}, from {in_brackets(top)} to {in_brackets(foot)}")
    else:
        size = f"{face.angle:.6g} degrees" if face.angle else f"radius {face.radius:.6g}"
        words.append(f"{face.side}, of {size}, at {in_brackets(member.middle)}")
    return " ".join(words)


def in_brackets(vector: Floats) -> str:
    return f"({', '.join(f'{round(float(number), 4) + 0.0:.5g}' for number in vector)})"
