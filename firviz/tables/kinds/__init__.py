"""Recognise tables whose columns are all of one sort: the wavelengths of spectra, or genes."""
