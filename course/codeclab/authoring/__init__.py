"""From a lab's folder to its skeleton, notebook and chapter, and the proof that it is sound."""
