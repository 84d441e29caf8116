"""One module or folder per paper. No method imports another."""
