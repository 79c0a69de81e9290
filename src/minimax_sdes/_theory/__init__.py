"""What the mathematics predicts. It never calls the engine, whose results it is to check."""
