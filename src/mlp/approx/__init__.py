"""The approximation algorithms, and the envelope and concatenation that they share."""
