"""The Kreiss constant: its objective, and a folder for each method."""
