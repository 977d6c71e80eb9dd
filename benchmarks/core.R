# Usage: Rscript core.R FILE N P fast|deterministic SECONDS
# Times covMcd on the N x P doubles in FILE, stored row by row, again and again for SECONDS.
# Prints the best time, then the subset, counted from 0.
suppressPackageStartupMessages(library(robustbase))

arguments <- commandArgs(trailingOnly = TRUE)
n <- as.integer(arguments[2])
p <- as.integer(arguments[3])
x <- matrix(readBin(arguments[1], "double", n * p), n, p, byrow = TRUE)
starts <- if (arguments[4] == "fast") 500 else "deterministic"

times <- c()
while (sum(times) < as.numeric(arguments[5])) {
  start <- Sys.time()
  fit <- covMcd(x, alpha = 0.75, nsamp = starts)
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
cat(min(times), fit$best - 1, "\n")
