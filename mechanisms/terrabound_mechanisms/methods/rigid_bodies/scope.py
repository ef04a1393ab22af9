"""When each rigid-body mechanism applies. Each function returns the reason why it does not, or None."""

import numpy as np

from terrabound_mechanisms.ground.features import features
from terrabound_mechanisms.ground.section import Section
from terrabound_mechanisms.kinematics.profile import profile_of
from terrabound_mechanisms.methods.rigid_bodies.two_body import rear_boundary

RIGID_BODY_FEATURES = features(
    "ground that is not in level layers",
    "a tension cut-off",  # ignoring it only raises an upper bound
    "a sloping water table",
    "an earthquake",
    "strips",
    "strips over a limited zone",
    "nails",
    "sheets",
    "anchors",
    "a layer's own water",
    "a field of pore pressures",
    "excess pore pressure",
    "cohesion that changes with depth",
    "strength gained by consolidation",
    "a load that varies",
    "an inclined load",
    "a vertical earthquake",
    "a tension crack",
    "a minimum depth of slip",
)


def needs_face(section: Section) -> str | None:
    """Every one of them moves a body out of a face."""
    return None if section.face else "needs a face, and the ground is level, or falls only the other way"


def needs_one_friction(section: Section) -> str | None:
    """Krey's circle and the two bodies take one friction angle."""
    if reason := needs_face(section):
        return reason
    if profile_of(section).layered and np.ptp(profile_of(section).face_frictions):
        return "needs one friction angle behind the face, and these layers differ. The spirals cover them"
    return None


def needs_rear_boundary(section: Section) -> str | None:
    """Two bodies part behind the reinforcement."""
    if section.face and rear_boundary(profile_of(section)) is None:
        return "parts its two bodies behind a reinforced zone, and this section has no such boundary"
    return needs_one_friction(section)


def needs_soil_under_toe(section: Section) -> str | None:
    """A deep spiral comes out in front of the toe."""
    if section.face and section.firm_level >= section.face.toe[1]:
        return "passes under the toe, where the ground is firm"
    return needs_face(section)


def needs_back_slope(section: Section) -> str | None:
    """A back spiral moves away from the main face."""
    if section.face and not profile_of(section).fall:
        return "is for ground that faces the other way, and there is none"
    if section.face and section.seismic and not section.seismic_reverses:
        return "needs the earthquake to act the other way. Change model.facing to see it"
    return needs_face(section)
