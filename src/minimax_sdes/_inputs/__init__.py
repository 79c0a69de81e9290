"""Reading what users write, and refusing what cannot be used with a message that helps."""
