"""The resolvent protocol and its back ends."""
