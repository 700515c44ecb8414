"""The text of a STEP file. `python -m tests.cad.test_part21 0 20000` fuzzes it and its tolerances for longer."""

import random
import re
import sys
from contextlib import suppress

import pytest

import minzone as mz
from minzone.cad.part21 import File, Typed
from minzone.cad.pmi import read_annotations
from minzone.inspection.annotated import plan_from
from tests.support import solids
from tests.support.annotated import usual


def file(*lines):
    return File("a.step", "\n".join(["ISO-10303-21;", "DATA;", *lines, "ENDSEC;", "END-ISO-10303-21;"]).encode())


def test_values_comments_and_complex_entities():
    read = file("#1 = A('a;''b/*',/* ; ' */ #02, (1,-2.E-1,(.T.)), $, *, B(3.));", "/* #3=X(); */ #2=( C ( 1 ) D() );")
    assert read[1].parts == {"A": ["a;'b/*", read[2], [1, -0.2, ["t"]], None, None, Typed("B", 3)]}
    assert (read[2].parts, read.all("D"), read.all("X")) == ({"C": [1], "D": []}, [read[2]], [])


def test_a_line_may_end_anywhere():
    """As it does in a file that was wrapped at a fixed width."""
    read = file("#1=FLATNESS_TOL", "ERANCE(B(1\r", "2.5),#1", "0);#10=A('x", "y');")
    assert [entity.values() for entity in read.all("FLATNESS_TOLERANCE", "A")] == [[Typed("B", 12.5), read[10]], ["xy"]]


def test_a_comment_hides_no_type_and_a_text_is_no_entity():
    read = file("#1=(/* it's */ A() B/**/('#2=C();'));", "ENDSEC;", "DATA('more',('S'));", "#3=A();")
    assert (read.all("A"), read.all("B"), read.all("C")) == ([read[1], read[3]], [read[1]], [])


@pytest.mark.parametrize("lines", [("#1=A('it's');", "#2=B();", "#3=A('it's');"), ("#1=A()", "#2=B();")])
def test_no_entity_is_lost_within_another(lines):
    with pytest.raises(mz.ReadError, match="line 3, entity #1: a comma, a quote or a semicolon is missing"):
        file(*lines)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("#2=A(1,(2);", "line 4, entity #2: it is not a type"),
        ("#2=A(1));", "line 4, entity #2: its brackets"),
        ("#2=A(1 ? 2);", r"entity #2: cannot parse b'\? 2\)'"),
        ("#2=A(B(1 2.5));", "a comma, a quote or a semicolon is missing before b'2.5'"),
        ("#2=(A(B(1,5)));", "its B has several values"),
        ("#2=A(#7);", "it refers to #7"),
        ("#2=A(" + "(" * 100 + ")" * 101 + ";", "nested deeper than the limit of 64"),
        ("#1=A();", "line 4: the entity #1 stands twice"),
        ("#2=A('open);", "line 4: the file is cut short, or a text"),
        ("#x=A();", "line 4: this is no entity"),
    ],
)
def test_a_fault_names_its_line_and_entity(line, message):
    with pytest.raises(mz.ReadError, match=message):
        file("#1=B();", line)[2].values()


def mutated(seed, content):
    """Tokens of the annotations are dropped, swapped or replaced."""
    rng, start = random.Random(seed), content.index(b"#9000=")
    tokens = re.findall(rb"#\d+|'[^']*'|[\w.]+|.", content[start:], re.DOTALL)
    odd = [b"$", b"()", b"''", b"1.E400", b"-1.", b"0.", b"'", b"/*", b"(", b"\xff", rb"'\X2\D800\X0\'", b".T."]
    for _ in range(rng.choice([1, 1, 2, 5])):
        place = rng.choice([k for k, own in enumerate(tokens) if len(own) > 1 and tokens[k + 1 : k + 2] != [b"="]])
        alike = [own for own in tokens if own[:1] == tokens[place][:1]]
        tokens[place] = rng.choice([rng.choice(odd), rng.choice(alike), rng.choice(alike), rng.choice(tokens), b""])
    return content[:start] + b"".join(tokens)


def fuzz(seed, content, plans):
    """Anything but a MinzoneError is a fault. Gives how many items were read."""
    with suppress(mz.MinzoneError):
        found = read_annotations("a.step", mutated(seed, content))
        if plans:
            plan_from(found, solids.bracket(), None)
        return len(found.tolerances)
    return 0


def test_no_damage_gives_anything_but_a_message():
    content = usual()[0].content()
    counts = [fuzz(seed, content, plans=seed % 30 == 0) for seed in range(300)]
    assert {0, 6, 7} <= set(counts)


if __name__ == "__main__":
    text = usual()[0].content()
    for number in range(*map(int, sys.argv[1:3])):
        try:
            fuzz(number, text, plans=number % 10 == 0)
        except Exception as error:
            print(number, repr(error)[:200], flush=True)
