"""The buckling deck of a pile: beams on springs, with a head load that shaft friction sheds."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from terrabound_mechanisms.arrays import FloatArray, IntArray
from terrabound_mechanisms.errors import InputError
from terrabound_meshes.cards.deck import Deck, header
from terrabound_meshes.cards.inp.keywords import REAL, UNRUN, Keywords, keyword_deck
from terrabound_meshes.cards.names import safe_names
from terrabound_meshes.domains.pile_beam import PileBeam
from terrabound_meshes.model import Model, spatial

_SIDEWAYS, _ALONG, _TURNING = 1, 2, 6  # degrees of freedom
_TITLE = "Elastic buckling of a pile on springs"
_STANDING = (
    "Pile: exact bending stiffness at the middle of each element; linear elastic, with no strength",
    "Soil and shaft friction: exact in sum, lumped at the nodes",
)
_STAND_INS = (
    "CalculiX turns beams into solids, which shear. So that they bend as slender beams, all have one thin square "
    "section, and each has the modulus that gives the pile's EI. The stresses are therefore not the pile's.",
    "CalculiX 2.20 counts spring elements twice in a buckling step. Each spring here is a small tetrahedron "
    "instead, and a rotational spring is a short beam past the end of the pile.",
)
_SIDES = (0.025, 0.08)  # of the stand-in section, over √(EI/N); the thicker takes about 0.2 % off the load
_ROUNDING = 2e-4  # the most that is let through; CalculiX has been seen to err by twenty times the estimate
_RIGID = 2e3  # a rotational spring over the stiffness of the pile beside it
_BLOCK = np.array([[0.0, 0, 0], [1, 0, 0], [1, 0.02, 0], [1, 0, 0.03]])  # a spring, 1 m from its tip to its base
_BLOCK_VOLUME = 1e-4


def write_abaqus(model: Model, folder: Path) -> Deck:
    """Write plane Euler-Bernoulli beams, two to a cell, with their true sections and grounded springs."""
    beam, path = _as_beam(model), folder / "model.inp"
    halves = np.arange(2 * len(beam.cells)).reshape(-1, 2)
    with keyword_deck(path, header(beam, _TITLE, (*_STANDING, UNRUN), [_reading(beam)])) as deck:
        deck.nodes(beam.points, "PILE_NODES")
        deck.elements("B23", "PILE", beam.cells[:, [0, 2, 2, 1]].reshape(-1, 2), halves.ravel())
        _write_sets(deck, beam, halves)
        sections = np.column_stack([beam.cell_fields["area"], beam.cell_fields["second_moment"]])
        elastic = [beam.youngs_modulus, beam.youngs_modulus / 2]  # B23 makes no use of the shear modulus
        for number, (section, cells) in enumerate(_alike(sections), start=1):
            deck.element_set(name := f"SECTION_{number}", halves[cells])
            deck.card("BEAM GENERAL SECTION", section, [0.0, 0.0, -1.0], elastic, elset=name, section="GENERAL")
        springs = [(*spring, _SIDEWAYS) for spring in _sideways_springs(beam)]
        springs += [(*spring, _TURNING) for spring in _rotational_springs(beam)]
        for index, (node, stiffness, freedom) in enumerate(springs):
            deck.elements("SPRING1", name := f"SPRING_{index + 1}", np.array([[node]]), np.array([halves.size + index]))
            deck.card("SPRING", [freedom], [stiffness], elset=name)
        deck.card("BOUNDARY", *_supports(beam))
        deck.card("STEP", name="BUCKLING", perturbation=True)
        deck.card("BUCKLE", [len(beam.buckling_loads), None, 2 * len(beam.buckling_loads) + 16, 1000])
        _write_loads(deck, beam)
        deck.card("OUTPUT", field=True)
        deck.card("NODE OUTPUT", ["U"])
        deck.card("END STEP")
    return Deck(path, (*_STANDING, UNRUN, _reading(beam)), command="abaqus job=model")


def write_calculix(model: Model, folder: Path) -> Deck:
    """Write the same pile in the elements that CalculiX's buckling step gets right."""
    beam, path = _with_stiff_ends_held(_as_beam(model)), folder / "model.inp"
    numbers, side = np.arange(len(beam.cells)), _stand_in_side(beam)
    with keyword_deck(path, header(beam, _TITLE, _STANDING, [_reading(beam), *_STAND_INS])) as deck:
        deck.nodes(spatial(beam.points), "PILE_NODES")
        deck.elements("B32R", "PILE", beam.cells[:, [0, 2, 1]], numbers)
        _write_sets(deck, beam, numbers)
        for number, ((rigidity,), cells) in enumerate(_alike(_rigidities(beam)[:, None]), start=1):
            deck.element_set(name := f"SECTION_{number}", cells)
            _write_stand_in(deck, name, rigidity, side)
        _write_stubs(deck, beam, side)
        _write_blocks(deck, beam)
        deck.card("BOUNDARY", *_supports(beam), ["PILE_NODES", 3, 3], ["TOE", 5, 5])
        deck.card("STEP")
        deck.card("BUCKLE", [len(beam.buckling_loads), 1e-6, 4 * len(beam.buckling_loads) + 20])
        _write_loads(deck, beam)
        deck.card("NODE FILE", ["U"])
        deck.card("END STEP")
    return Deck(path, (*_STANDING, _reading(beam)), command="ccx model")


def _as_beam(model: Model) -> PileBeam:
    if not isinstance(model, PileBeam):
        problem = (
            "is a solid, whose soil has springs but no modulus. Choose a beam, or export it as vtu, msh, xdmf or med"
        )
        raise InputError.at("mesh", problem)
    return model


def _head_load(beam: PileBeam) -> float:
    """Return the head load of the deck: a power of ten below buckling, as CalculiX finds the factors nearest to 1."""
    return float(10.0 ** math.floor(math.log10(beam.buckling_loads[0] / 2)))


def _bends(beam: PileBeam) -> FloatArray:
    """Return √(EI/N) for each cell at buckling: the length in which the mode turns through a radian."""
    forces = beam.buckling_loads[0] * np.maximum(beam.cell_fields["axial_share"], 0.1)
    return np.asarray(np.minimum(np.sqrt(_rigidities(beam) / forces), np.ptp(beam.points[:, 1]) / math.pi))


def _rigidities(beam: PileBeam) -> FloatArray:
    return beam.youngs_modulus * beam.cell_fields["second_moment"]


def _with_stiff_ends_held(beam: PileBeam) -> PileBeam:
    """Hold an end whose rotational spring is as good as rigid, since its short beam would swamp the pile's."""
    restraints, own = beam.restraints.copy(), (_rigidities(beam) / _bends(beam))[[0, -1]]
    restraints[1::2] = np.where(restraints[1::2] > _RIGID * own, math.inf, restraints[1::2])
    return replace(beam, restraints=restraints)


def _stand_in_side(beam: PileBeam) -> float:
    """Return the side of the thinnest stand-in section whose bending is not lost in the rounding of its stiffness."""
    lengths = -np.diff(beam.points[beam.cells[:, :2], 1])[:, 0]
    top, bottom, middle = beam.point_fields["mode_1"][beam.cells.T, 0]
    work = beam.buckling_loads[0] * beam.cell_fields["axial_share"] @ ((top - bottom) ** 2 / lengths)
    for side in _bends(beam).min() * np.array(_SIDES):
        bricks = 12 * _rigidities(beam) / side**4 * np.maximum(lengths, side**2 / lengths) @ middle**2
        stubs = sum(48 * k / side**2 * beam.point_fields["mode_1"][at, 0] ** 2 for at, k in _rotational_springs(beam))
        if np.finfo(float).eps * (bricks + stubs) < _ROUNDING * work:
            return float(side)
    problem = (
        "makes solids of its beams, and this pile's buckling would be lost in their rounding: it is held too softly, "
        "or its section changes too much (see taper.minimum_area_ratio and pile.toe_diameter). Use abaqus"
    )
    raise InputError.at("to", problem, "calculix")


def _reading(beam: PileBeam) -> str:
    return (
        f"Load: the buckling load is the lowest factor in model.dat times the head load of {_head_load(beam):g} "
        f"kN. Terrabound finds {beam.buckling_loads[0]:.6g} kN"
    )


def _alike(rows: FloatArray) -> Iterator[tuple[list[float], IntArray]]:
    """Yield each run of equal rows, with its places."""
    starts = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
    for run in np.split(np.arange(len(rows)), starts):
        yield rows[run[0]].tolist(), run


def _ends(beam: PileBeam) -> Iterator[tuple[str, int, float, float]]:
    """Yield the set, the node and the two restraints of the head and of the toe."""
    for name, (sideways, turning) in zip(("head", "toe"), beam.restraints.reshape(2, 2).tolist(), strict=True):
        yield name.upper(), int(beam.boundaries[name][0, 0]), sideways, turning


def _sideways_springs(beam: PileBeam) -> list[tuple[int, float]]:
    springs = beam.point_fields["nodal_spring"].copy()
    for _, node, sideways, _ in _ends(beam):
        springs[node] = 0.0 if math.isinf(sideways) else springs[node] + sideways
    return [(int(node), float(springs[node])) for node in np.flatnonzero(springs)]


def _rotational_springs(beam: PileBeam) -> list[tuple[int, float]]:
    return [(node, turning) for _, node, _, turning in _ends(beam) if 0 < turning < math.inf]


def _supports(beam: PileBeam) -> Iterator[Sequence[str | int]]:
    yield ["TOE", _ALONG, _ALONG]
    for name, _, sideways, turning in _ends(beam):
        for freedom, stiffness in ((_SIDEWAYS, sideways), (_TURNING, turning)):
            if math.isinf(stiffness):
                yield [name, freedom, freedom]


def _write_sets(deck: Keywords, beam: PileBeam, elements: IntArray) -> None:
    for name, node, _, _ in _ends(beam):
        deck.node_set(name, np.array([node]))
    for index, name in enumerate(safe_names((region.name for region in beam.regions), prefix="IN_")):
        deck.element_set(name, elements[beam.region == index])


def _write_loads(deck: Keywords, beam: PileBeam) -> None:
    shares = beam.point_fields["nodal_load"][:-1]  # the toe's is its reaction
    loaded = np.flatnonzero(np.abs(shares) > 1e-12)
    deck.card("CLOAD")
    deck.table(f"%d, {_ALONG}, {REAL}", loaded + 1, _head_load(beam) * shares[loaded])


def _write_material(deck: Keywords, name: str, modulus: float) -> None:
    deck.card("MATERIAL", name=name)
    deck.card("ELASTIC", [modulus, 0.0])


def _write_stand_in(deck: Keywords, name: str, rigidity: float, side: float) -> None:
    _write_material(deck, name, 12 * rigidity / side**4)
    deck.card("BEAM SECTION", [side, side], [1.0, 0.0, 0.0], elset=name, material=name, section="RECT")


def _write_stubs(deck: Keywords, beam: PileBeam, side: float) -> None:
    """A beam of length l, whose far end slides but cannot turn, resists a rotation with EI/l and nothing else."""
    length = 2 * side
    for index, (node, stiffness) in enumerate(_rotational_springs(beam)):
        name, first = f"ROTATIONAL_SPRING_{index + 1}", len(beam.points) + 2 * index
        outward, chain = (-1, [node, first, first + 1]) if node else (1, [first + 1, first, node])
        deck.nodes(spatial(beam.points[node] + np.outer([0.5, 1], [0, outward * length])), first=first)
        deck.elements("B32R", name, np.array([chain]), np.array([len(beam.cells) + index]))
        _write_stand_in(deck, name, stiffness * length, side)
        deck.card("BOUNDARY", [first + 2, _TURNING, _TURNING], [first + 1, 3, 3], [first + 2, 3, 3])


def _write_blocks(deck: Keywords, beam: PileBeam) -> None:
    """Write each spring as a tetrahedron on a fixed base, whose tip follows the pile. Its stiffness is E V / h².

    A truss would not do: CalculiX makes it a brick that is free to spin, and then finds false modes.
    """
    if not (springs := _sideways_springs(beam)):
        return
    nodes, first = np.array([node for node, _ in springs]), len(beam.points) + 4  # after those of the stubs
    cells = first + np.arange(4 * len(nodes)).reshape(-1, 4)
    deck.nodes((spatial(beam.points)[nodes, None] + _BLOCK).reshape(-1, 3), first=first)
    deck.node_set("SPRING_TIPS", cells[:, 0])
    deck.node_set("SPRING_BASES", cells[:, 1:])
    deck.card("BOUNDARY", ["SPRING_TIPS", 2, 3], ["SPRING_BASES", 1, 3])
    deck.card("EQUATION")
    deck.table(f"2\n%d, {_SIDEWAYS}, 1., %d, {_SIDEWAYS}, -1.", cells[:, 0] + 1, nodes + 1)
    for index, (_, stiffness) in enumerate(springs):
        name = f"SPRING_{index + 1}"
        deck.elements("C3D4", name, cells[index : index + 1], np.array([len(beam.cells) + 2 + index]))
        _write_material(deck, name, stiffness / _BLOCK_VOLUME)
        deck.card("SOLID SECTION", elset=name, material=name)
