"""Read one sheet of an Excel or OpenDocument workbook into a grid of cells."""
