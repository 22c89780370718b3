"""Stage 3: from a file's body, a frame or an array to named columns of exact numbers and labels."""
