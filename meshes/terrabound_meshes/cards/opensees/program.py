"""Bring the ground of model.json to collapse in OpenSeesPy, and write result.pvd. Run it with: python model.py

A footing is pushed down until its load is level. Anything else is loaded and then weakened: the time of a step is the
factor that divides the strength, and the last one that converges is the factor of safety.
`terrabound compare CASE result.pvd` reads either value. Stresses are effective: weight, surcharge and water are all
among the nodal forces. Nodes and cells count from 0 in model.json, and from 1 here.
"""

import itertools
import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import openseespy.opensees as ops

FOLDER = Path(__file__).resolve().parent
MODEL = json.loads((FOLDER / "model.json").read_text())
NODES = range(1, len(MODEL["points"]) + 1)
CELLS = range(1, len(MODEL["cells"]) + 1)
TAGS = itertools.count(len(NODES) + len(CELLS) + 1)  # for all further nodes, elements and materials
REACTIONS: dict[int, int] = {}  # a free footing's load is written as the force on its first node
RESIDUAL_STIFFNESS = 1e-5  # of a yielded bar or spring, without which a row that pulls out would be singular
PENALTY = 1e12  # kN/m for each metre. Displacements that are imposed exactly would start each step in one row of cells
MOST_STEPS = 20_000
# DruckerPrager has a second surface at the apex of its cone, where its stress jumps and Newton's method stalls. This
# hardening moves that surface away at first yield, and leaves the cone.
NO_CUT_OFF = -1e7
# To divide all strengths by F is to multiply the loads by F and divide tan(phi) alone. Of all its materials OpenSees
# can weaken only DruckerPrager, so the others are weakened in that way.
SCALES_LOADS = "reduction" in MODEL and MODEL["reduction"]["scales_loads"]
WEAKENS_COHESION = "reduction" in MODEL and not SCALES_LOADS
# The tangent of DruckerPrager is right only for a small plastic strain in one step, so clay avoids it where it can.
DRUCKER_PRAGER = {cell for cell in CELLS if WEAKENS_COHESION or MODEL["soils"][MODEL["soil"][cell - 1]]["tan_phi"]}


def drucker_prager(cohesion: float, tan_phi: float) -> tuple[float, float]:
    """Return the yield stress and rho that give Mohr-Coulomb's collapse load in plane strain."""
    divisor = math.sqrt(9 + 12 * tan_phi**2)
    return 3 * math.sqrt(3) * cohesion / divisor, math.sqrt(2) * tan_phi / divisor


def add_soil() -> None:
    for node, point in zip(NODES, MODEL["points"], strict=True):
        ops.node(node, *point)
    for cell, nodes, index in zip(CELLS, MODEL["cells"], MODEL["soil"], strict=True):
        soil = MODEL["soils"][index]
        modulus, ratio = soil["youngs_modulus"], soil["poissons_ratio"]
        bulk, shear = modulus / (3 - 6 * ratio), modulus / (2 + 2 * ratio)
        stress, rho = drucker_prager(MODEL["cohesion"][cell - 1], soil["tan_phi"])
        if cell in DRUCKER_PRAGER:
            ops.nDMaterial(
                "DruckerPrager", cell, bulk, shear, stress, rho, rho, 0.0, 0.0, 0.0, NO_CUT_OFF, 0.0, 0.0, 0.0
            )
        else:
            ops.nDMaterial("J2Plasticity", cell, bulk, shear, stress, stress, 0.0, 0.0)
        ops.element("tri6n", cell, *(node + 1 for node in nodes), 1.0, "PlaneStrain", cell)
    across, up = (set(nodes) for nodes in MODEL["held"])
    for node in across | up:
        ops.fix(node + 1, int(node in across), int(node in up))


def divide_strength(factor: float) -> None:
    for cell in DRUCKER_PRAGER:
        cohesion, tan_phi = MODEL["cohesion"][cell - 1], MODEL["soils"][MODEL["soil"][cell - 1]]["tan_phi"]
        stress, rho = drucker_prager(cohesion / factor if WEAKENS_COHESION else cohesion, tan_phi / factor)
        for name, value in (("frictionalStrength", rho), ("nonassociativeTerm", rho), ("cohesiveIntercept", stress)):
            ops.setParameter("-val", value, "-ele", cell, name)


def plastic(stiffness: float, tension: float, compression: float) -> int:
    """Add an elastic, perfectly plastic material, and return its tag."""
    tag = next(TAGS)
    ops.uniaxialMaterial(
        "ElasticPP", tag, stiffness, tension / stiffness, -max(compression, 1e-9 * tension) / stiffness
    )
    return tag


def elastic(stiffness: float) -> int:
    tag = next(TAGS)
    ops.uniaxialMaterial("Elastic", tag, stiffness)
    return tag


def never_singular(stiffness: float, tension: float, compression: float) -> int:
    tag = next(TAGS)
    ops.uniaxialMaterial(
        "Parallel", tag, plastic(stiffness, tension, compression), elastic(RESIDUAL_STIFFNESS * stiffness)
    )
    return tag


def add_family(family: dict[str, Any]) -> None:
    """Repeat the reinforced cells on the same nodes, in a material that is stiff along the reinforcement only."""
    for cell, strength in zip(family["cells"], family["strength"], strict=True):
        fibre, tag = plastic(family["modulus"], strength, family["compression_ratio"] * strength), next(TAGS)
        ops.nDMaterial("SmearedSteelDoubleLayer", tag, fibre, fibre, 1.0, 0.0, math.radians(family["inclination"]))
        ops.element("tri6n", tag, *(node + 1 for node in MODEL["cells"][cell]), 1.0, "PlaneStress", tag)


def add_row(row: dict[str, Any]) -> None:
    """Add trusses on nodes of their own, and springs along the row from those to the soil and to the face."""
    x, y = row["direction"]

    def spring(first: int, second: int, material: int, axis: int = 1) -> None:
        ops.element(
            "zeroLength", next(TAGS), first, second, "-mat", material, "-dir", axis, "-orient", x, y, 0.0, -y, x, 0.0
        )

    def slipping(first: int, second: int, force: float) -> None:
        if force > 0:
            spring(first, second, never_singular(force / row["slip"], force, force))

    own = [next(TAGS) for _ in row["nodes"]]
    for node, soil, bond in zip(own, row["nodes"], row["bond"], strict=True):
        ops.node(node, *MODEL["points"][soil])
        spring(soil + 1, node, elastic(row["stiffness"]), axis=2)  # it carries nothing: a truss has no sideways force
        slipping(soil + 1, node, bond)
    for first, second in itertools.pairwise(own):
        ops.element("Truss", next(TAGS), first, second, 1.0, never_singular(row["stiffness"], row["strength"], 0.0))
    for soil, force in zip(row["facing_nodes"], row["facing"], strict=True):
        slipping(soil + 1, own[0], force)  # OpenSees warns that these springs have a length, which does no harm
    if row["anchorage"] > 0:  # a node that nothing joins corrupts the memory of SparseSYM
        ops.node(firm := next(TAGS), *ops.nodeCoord(own[-1]))
        ops.fix(firm, 1, 1)
        slipping(firm, own[-1], row["anchorage"])


def add_free_footing(nodes: list[int], footing: dict[str, Any]) -> None:
    """Add a stiff frame that rests on the soil, and a strut that pushes it along the line of action of the load."""
    (x, y), (across, _), width = footing["load_point"], footing["load"], footing["width"]
    stiffness = sum(footing["contact"])
    rigid = elastic(100 * stiffness * width)

    def node_at(x: float, y: float) -> int:
        ops.node(tag := next(TAGS), x, y)
        return tag

    apex, other, jack = (
        node_at(x - across * width, y + width),
        node_at(x + width, y + 2 * width),
        node_at(x - 3 * across * width, y + 3 * width),
    )
    for end in (other, jack):
        ops.element("Truss", next(TAGS), apex, end, 1.0, rigid)
    ops.sp(jack, 1, across)
    ops.sp(jack, 2, -1.0)
    for soil, contact in zip(nodes, footing["contact"], strict=True):
        base = node_at(*MODEL["points"][soil])
        for end in (apex, other):
            ops.element("Truss", next(TAGS), base, end, 1.0, rigid)
        shear = elastic(contact if footing["rough"] else RESIDUAL_STIFFNESS * contact)
        ops.uniaxialMaterial("Elastic", no_tension := next(TAGS), RESIDUAL_STIFFNESS * contact, 0.0, contact)
        ops.element("zeroLength", next(TAGS), soil + 1, base, "-mat", shear, no_tension, "-dir", 1, 2)
    REACTIONS[nodes[0] + 1] = jack


def add_history(times: list[float], values: list[float]) -> None:
    """Start a pattern of loads or displacements that follows these values."""
    tag = next(TAGS)
    ops.timeSeries("Path", tag, "-time", *times, "-values", *values, "-useLast")
    ops.pattern("Plain", tag, tag)


def add_loads(times: list[float], factors: list[float]) -> None:
    add_history(times, factors)
    for node, force in zip(NODES, MODEL["forces"], strict=True):
        ops.load(node, *force)


def data_array(name: str, kind: str, width: int, values: Iterable[Any]) -> str:
    words = list(map(str, values))
    sizes = f'NumberOfComponents="{width}" NumberOfTuples="{len(words) // width}"'
    return f'<DataArray Name="{name}" type="{kind}" {sizes} format="ascii">{" ".join(words)}</DataArray>'


def vectors(name: str, rows: Iterable[Iterable[float]]) -> str:
    return data_array(name, "Float64", 3, (value for row in rows for value in (*row, 0.0)))


def write_step(times: list[float]) -> None:
    """Write the state at the last of `times`, and the list of all steps so far."""
    ops.reactions()
    texts = [data_array(name, "UInt8", 1, text.encode()) for name, text in MODEL["field_data"].items()]
    grid = f"""<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid><FieldData>{"".join(texts)}</FieldData>
<Piece NumberOfPoints="{len(NODES)}" NumberOfCells="{len(CELLS)}"><Points>{vectors("Points", MODEL["points"])}</Points>
<Cells>{data_array("connectivity", "Int64", 1, itertools.chain(*MODEL["cells"]))}
{data_array("offsets", "Int64", 1, (6 * cell for cell in CELLS))}
{data_array("types", "UInt8", 1, (22 for _ in CELLS))}</Cells>
<PointData>{vectors("displacement", map(ops.nodeDisp, NODES))}
{vectors("NodalForces", (ops.nodeReaction(REACTIONS.get(node, node)) for node in NODES))}</PointData>
<CellData>{data_array("MaterialIDs", "Int32", 1, MODEL["soil"])}</CellData></Piece></UnstructuredGrid></VTKFile>
"""
    (FOLDER / f"result_{len(times) - 1}.vtu").write_text(grid)
    steps = "".join(f'<DataSet timestep="{time!r}" file="result_{n}.vtu"/>\n' for n, time in enumerate(times))
    (FOLDER / "result.pvd").write_text(f'<VTKFile type="Collection"><Collection>\n{steps}</Collection></VTKFile>\n')


def advance(start: float, end: float, *, persist: bool) -> bool:
    """Try one step by Newton's method. With `persist`, go on to slower methods and a looser tolerance."""
    if "reduction" in MODEL:
        divide_strength(max(end, MODEL["loaded"]))
    ops.integrator("LoadControl", end - start)
    methods = [("Newton", 8 if DRUCKER_PRAGER else 15, 1), ("NewtonLineSearch", 15, 10), ("KrylovNewton", 30, 10)]
    for method, iterations, slack in methods if persist else methods[:1]:
        ops.test("NormUnbalance", slack * MODEL["tolerance"], iterations)
        ops.algorithm(method)
        if ops.analyze(1) == 0:
            return True
    return False


def runs_away(movements: list[tuple[float, float]]) -> bool:
    """Whether the ground has moved further in the last 1 % of the factor of safety than in all the time before it."""
    time, now = movements[-1]
    earlier, before = next(entry for entry in reversed(movements) if entry[0] <= 0.99 * time)
    stretch = 100 * (1 - earlier / time)  # more than 1 where a step was long
    return "reduction" in MODEL and earlier >= MODEL["loaded"] and now - before > stretch * before


def march(end: float, longest: float) -> float:
    """Step on to the time `end`, halving a step that fails. Return the last time that converged."""
    ops.constraints("Penalty", PENALTY, PENALTY)
    ops.numberer("RCM")
    ops.system("SparseSYM")
    ops.analysis("Static", "-noWarnings")
    time, loaded = 0.0, MODEL["loaded"]
    written, step, shortest = [time], loaded / 4, longest * (1e-4 if DRUCKER_PRAGER else 1e-3)
    movements = [(time, 0.0)]
    write_step(written)
    for _ in range(MOST_STEPS):
        if time >= end or step < shortest:
            break
        trial = min(time + step, loaded if time < loaded else end)
        if not advance(time, trial, persist=step < 10 * shortest):
            step = (trial - time) / 2
            continue
        time = trial
        if ops.testIter() <= 5 or step < 20 * shortest:
            step = min(step * (1.25 if DRUCKER_PRAGER else 1.5), longest)
        if time == loaded or time - written[-1] >= longest / 20:
            print(f"time {time:.5g}", flush=True)
            written.append(time)
            write_step(written)
        movements.append((time, max(math.hypot(*ops.nodeDisp(node)) for node in NODES)))
        if runs_away(movements):
            break
    if time > written[-1]:
        write_step([*written, time])
    return time


def push(footing: dict[str, Any]) -> None:
    add_loads([0.0, MODEL["loaded"], 1.0], [0.0, 1.0, 1.0])
    add_history([0.0, MODEL["loaded"], 1.0], [0.0, footing["seating"], footing["settlement"]])
    if footing["free"]:
        add_free_footing(footing["nodes"], footing["free"])
    else:
        for node in footing["nodes"]:
            ops.sp(node + 1, 2, -1.0)
    if (time := march(1.0, 0.06)) < 1:
        raise SystemExit(f"The solver stopped at time {time:.4g} of 1. Its messages are in opensees.log.")


def weaken(reduction: dict[str, Any]) -> None:
    start, end = reduction["start"], reduction["end"]
    add_loads([0.0, start, end], [0.0, start, end] if SCALES_LOADS else [0.0, 1.0, 1.0])
    if (time := march(end, reduction["step"])) < start:
        raise SystemExit("The solver stopped before the loads were all on. Its messages are in opensees.log.")
    print(f"The last step that converged has the strength divided by {time:.4g}.")


if __name__ == "__main__":
    ops.logFile(str(FOLDER / "opensees.log"), "-noEcho")
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    add_soil()
    for each in MODEL["families"]:
        add_family(each)
    for each in MODEL["rows"]:
        add_row(each)
    if "footing" in MODEL:
        push(MODEL["footing"])
    else:
        weaken(MODEL["reduction"])
