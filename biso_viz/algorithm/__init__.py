"""The procedures of the paper's Appendix A, one to a file, for both presets."""
