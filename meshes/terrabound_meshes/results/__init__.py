"""Results of FE codes: reading them, finding the shear band, and holding a mechanism against it."""
