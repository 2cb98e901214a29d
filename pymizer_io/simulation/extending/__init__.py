"""The interface that extensions implement, and what the rest of the package reads of it.

declaration   what an extension says of itself and of a model
recognising   which extensions a model has
quantities    the declared arrays of a model: reading, describing and changing them
editing       carrying them through an edit of the model
"""
