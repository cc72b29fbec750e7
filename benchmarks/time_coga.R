# Takes a function, then shapes, scales and points as lists, and prints the best of five times.
arguments <- commandArgs(trailingOnly = TRUE)
values <- lapply(strsplit(arguments[-1], " "), as.numeric)
f <- if (arguments[1] == "pdf") coga::dcoga else coga::pcoga
cat(min(replicate(5, {
  start <- Sys.time()
  f(values[[3]], values[[1]], 1 / values[[2]])
  as.numeric(Sys.time() - start, units = "secs")
})))
