"""The player: a run, the panels around each step, and the frames that go to the browser."""
