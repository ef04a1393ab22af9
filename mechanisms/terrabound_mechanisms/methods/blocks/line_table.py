"""The slip lines between checked blocks: the friction on each, and the table of their work."""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import ComplexArray, Document, FloatArray
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.methods.blocks.check import Checked
from terrabound_mechanisms.methods.blocks.geometry import sums
from terrabound_mechanisms.methods.blocks.moving_blocks import AT_REST, ROUNDING, Forces, MovingBlocks
from terrabound_mechanisms.methods.blocks.slip_materials import CONTACTS

_RIDGE = 1e-11  # keeps the equations of equilibrium solvable, one of which follows from the balance of work


def resultants(blocks: MovingBlocks, forces: Forces) -> tuple[ComplexArray, FloatArray]:
    """Return the sum of `forces` and of their reactions on each block, and its moment about the block's centre."""
    block, force = np.concatenate([forces.on, forces.against]), np.concatenate([forces.force, -forces.force])
    moving, count = block != AT_REST, len(blocks.centres)
    moments = ((np.tile(forces.point, 2) - blocks.centres[block]).conj() * force).imag
    return sums(block[moving], force[moving], count), np.bincount(block[moving], moments[moving], count).astype(float)


class LineTable:
    """The lines of a checked mechanism. One line is all that two blocks share in one material."""

    def __init__(self, section: Section, checked: Checked) -> None:
        self._section, self._checked = section, checked
        slips, resisting = checked.slips, checked.resistance
        self._weights = np.abs(slips.step)
        keys = np.column_stack(
            [slips.other != AT_REST, slips.block, slips.other, resisting.material, resisting.jump.real > ROUNDING]
        )
        kinds, self.line_of = np.unique(keys, axis=0, return_inverse=True)
        self.block, self.other, self.material = kinds[:, 1:4].T
        self.lengths = self._total(1.0)
        self.middles = sums(self.line_of, slips.point * self._weights, len(kinds)) / self.lengths
        self.speeds = self._total(np.abs(resisting.jump)) / self.lengths
        self.friction, self.couples = self._friction()

    def _total(self, values: FloatArray | float) -> FloatArray:
        """Return the integral along each line."""
        return np.bincount(self.line_of, values * self._weights).astype(float)

    def _friction(self) -> tuple[ComplexArray, FloatArray]:
        """Return the friction on the left of each line, and its moment about the middle, for equilibrium of all blocks.

        By the flow rule it does no work on the line's jump. Where that leaves it open, the least is taken.
        """
        blocks, size, count = self._checked.blocks, self._section.size, len(self.block)
        loads = [resultants(blocks, forces) for _, forces in self._checked.forces]
        force, moment = (np.sum(parts, axis=0) for parts in zip(*loads, strict=True))
        jump = blocks.velocity(self.block, self.middles) - blocks.velocity(self.other, self.middles)
        # The unknowns are a force, and its moment over the line's length.
        motion = np.column_stack(
            [jump.real, jump.imag, (blocks.spin(self.block) - blocks.spin(self.other)) * self.lengths]
        )
        motion *= ((self.speeds > ROUNDING) / (np.linalg.norm(motion, axis=1) + 1e-100))[:, None]
        workless = (np.eye(3) - motion[:, :, None] * motion[:, None]) * np.sqrt(self.lengths / size)[:, None, None]
        matrix = np.zeros((len(blocks.centres) + 1, 3, count, 3))  # the last is for the ground at rest
        for block, sign in ((self.block, 1.0), (self.other, -1.0)):
            arm, effect = (self.middles - blocks.centres[block]) / size, np.tile(np.eye(3), (count, 1, 1))
            effect[:, 2] = np.column_stack([-arm.imag, arm.real, self.lengths / size])
            matrix[block, :, np.arange(count)] += sign * effect @ workless
        equations = matrix[:-1].reshape(-1, 3 * count)
        wanted = -np.column_stack([force.real, force.imag, moment / size]).ravel()
        least = equations.T @ np.linalg.solve(equations @ equations.T + _RIDGE * np.eye(len(wanted)), wanted)
        along_x, along_y, turning = (workless @ least.reshape(count, 3, 1))[..., 0].T
        return along_x + 1j * along_y, turning * self.lengths

    def document(self, names: list[str]) -> Document:
        """Return the work of each kind of force and on each line. `names` name the blocks and the ground.

        The share of a line in a factor of safety is the work of its full strength, over the work that drives the slips.
        Its share in a bearing pressure is the work of its cohesion, over that of a unit pressure.
        """
        checked, section = self._checked, self._section
        slips, resisting, demand = checked.slips, checked.resistance, checked.demand
        slip, count = self._total(np.abs(resisting.jump.real)), len(self.block)
        cohesion = -self._total((resisting.cohesion.conj() * resisting.jump * np.sign(slips.step)).real)
        # The effective normal stress is taken as even along the line.
        unit = sums(self.line_of, slips.step * (1j - resisting.friction * np.sign(resisting.jump.real)), count)
        stress = (unit.conj() * self.friction).real / (np.abs(unit) ** 2 + 1e-100)
        friction = stress * self._total(resisting.friction * np.abs(resisting.jump.real))
        work = {name: rate + 0.0 for name, rate in checked.work().items() if rate}
        if section.footing:
            driving, resisted = work.get("footing", 0.0), cohesion
        else:
            work["dilation"] = float(friction.sum())
            driving, resisted = sum(rate for name, rate in work.items() if name != "cohesion"), cohesion + friction
        scale = (
            demand.value / driving
            if driving > 0 and demand.sought in ("factor_of_safety", "bearing_pressure")
            else None
        )
        materials = [*(layer.name for layer in section.layers), *CONTACTS]
        columns = {
            "length": self.lengths,
            "slip": slip / self.lengths,
            "opening": self._total(resisting.jump.imag) / self.lengths,
            "normal_force": stress * self.lengths,
            "cohesion_work": cohesion,
            "friction_work": friction,
        }
        lines = [
            {
                "between": [names[self.block[line]], names[self.other[line]]],
                "material": materials[self.material[line]],
                **{key: float(values[line]) + 0.0 for key, values in columns.items()},
                "share": scale and float(scale * resisted[line]) + 0.0,
            }
            for line in np.flatnonzero(self.speeds > ROUNDING)
        ]
        return {"work": work, "driving_work": driving, "lines": lines}
