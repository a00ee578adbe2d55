"""The pieces of pictures and sentences that several kinds of step share."""
