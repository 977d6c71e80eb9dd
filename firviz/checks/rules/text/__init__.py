"""The rules of labels, forms and keys."""
