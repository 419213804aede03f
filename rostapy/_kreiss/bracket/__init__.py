"""The default method: lines, planned cheaply and then verified, with chord bounds between them."""
