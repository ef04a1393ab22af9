"""The compression of each layer under a gain in effective stress."""

from __future__ import annotations

import numpy as np

from terrabound_mechanisms.arrays import FloatArray
from terrabound_mechanisms.drains.modes import Modes
from terrabound_mechanisms.drains.site import Site

_LEAST_SHARE = 1e-3  # of its initial stress: swelling ends there, as the logarithm has no value at zero


class Settlement:
    """The strain is found at samples: through the depth of a layer where its stress is known there, else at its mean.

    `shapes` gives the gain in effective stress at each sample from the amplitudes of the modes.
    """

    def __init__(self, site: Site, modes: Modes) -> None:
        self._site, self._layers = site, range(len(site.soils))
        self._samples = [self._sampled(layer) for layer in self._layers]
        self._starts = np.cumsum([0, *(len(depths) for depths, _ in self._samples)])
        self.shapes = np.vstack([self._shapes(layer, modes) for layer in self._layers])

    def of(self, gains: FloatArray, peaks: FloatArray) -> FloatArray:
        """Return the compression of each layer, in m, from rows of gains at the samples and of their past peaks."""
        columns = [slice(*self._starts[layer : layer + 2]) for layer in self._layers]
        strains = [self._strain(layer, gains[:, own], peaks[:, own]) for layer, own in enumerate(columns)]
        return np.column_stack([strain @ weights for strain, (_, weights) in zip(strains, self._samples, strict=True)])

    def _sampled(self, layer: int) -> tuple[FloatArray, FloatArray]:
        soil, in_situ = self._site.soils[layer], self._site.in_situ
        return in_situ.samples(layer) if soil.compression_index else (in_situ.middle(layer), np.array([soil.thickness]))

    def _shapes(self, layer: int, modes: Modes) -> FloatArray:
        depths, _ = self._samples[layer]
        if len(depths) > 1:
            return modes.column.interpolate(modes.shapes, depths)
        thicknesses = np.array([stratum.thickness * (stratum.layer == layer) for stratum in self._site.strata])
        return np.asarray((thicknesses / self._site.soils[layer].thickness)[None] @ modes.stratum_means)

    def _strain(self, layer: int, gains: FloatArray, peaks: FloatArray) -> FloatArray:
        """Apply mv, or eq. 23 of Walker and Indraratna (2006)."""
        site = self._site
        if site.soils[layer].compression_index is None:
            return gains * next(stratum.compressibility for stratum in site.strata if stratum.layer == layer)
        curve = site.in_situ.curve(layer, self._samples[layer][0])
        initial = np.asarray(curve.initial_stress)
        now, most = (np.maximum(initial + gain, _LEAST_SHARE * initial) for gain in (gains, peaks))
        return curve.strain(now, most)
