"""From a document to independent jobs, and through worker processes to results."""
