"""Edit a workbook in place: only the XML of the changed cells is written anew."""
