"""Pure functions from a record to a plotly figure, and the words that go with them."""
