"""Typed places, lists, stations, site models, grids and the mesh, as one site table."""
