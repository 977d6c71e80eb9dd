"""What may have put an odd value in a cell: a slip, an exchange, a long tail or another cell."""
