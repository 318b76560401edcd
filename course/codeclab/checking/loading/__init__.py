"""From a notebook or a script to the statements that an answer needs. Nothing here runs them."""
