"""Soil, reinforcement, loads, water and the section that holds them, with their units."""
