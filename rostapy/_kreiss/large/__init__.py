"""The Kreiss constant of a large sparse system: cells, with stability shown by the cells too."""
