"""What is to be simulated: games, noise, series and time steps. Nothing here simulates."""
