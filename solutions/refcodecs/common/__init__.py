"""What no lab owns. Every lab is given all of it."""
