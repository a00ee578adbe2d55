"""What one real matrix needs beyond the paper: noise levels, folds, certificates, refinement."""
