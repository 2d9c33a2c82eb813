"""From a path, a study file or an object to subjects and sessions."""
