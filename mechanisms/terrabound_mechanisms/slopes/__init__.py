"""Rigid-body mechanisms of slopes and walls."""
