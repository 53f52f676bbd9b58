"""One earthquake: its rupture, and the ground motion that it causes at sites."""
