"""Each rate of a model, through the function that the model names for it."""
