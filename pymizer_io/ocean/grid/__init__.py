"""A model in every wet cell of a grid."""
