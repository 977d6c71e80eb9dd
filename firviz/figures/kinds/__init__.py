"""The plots of spectra and of gene counts."""
