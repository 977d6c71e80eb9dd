"""Tables whose columns are all of one sort: the wavelengths of spectra, or genes."""
