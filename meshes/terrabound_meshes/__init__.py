"""Everything that has a mesh. Implementation: users import `terrabound`."""
