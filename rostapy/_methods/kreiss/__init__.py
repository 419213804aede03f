"""What the Kreiss constant adds to the general methods."""
