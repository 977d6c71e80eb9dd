"""Edit a workbook in place: only the XML of the changed cells is written anew.

Saving through openpyxl would drop charts, pictures and the results of formulas.
"""
