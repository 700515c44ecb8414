"""A plan that someone puts together by choosing faces of a model."""
