"""From a table of cells to answers: the header, who answered, and which columns are questions."""
