"""Mechanisms: blocks, slip lines, their velocities and their rates of work."""
