# Reads lines of "function;shapes;scales;points" and prints the best seconds for each.
for (line in readLines(file("stdin"))) {
  parts <- strsplit(line, ";")[[1]]
  values <- lapply(strsplit(parts[-1], " "), as.numeric)
  f <- if (parts[1] == "pdf") coga::dcoga else coga::pcoga
  times <- replicate(3, {
    start <- Sys.time()
    f(values[[3]], values[[1]], 1 / values[[2]])
    as.numeric(Sys.time() - start, units = "secs")
  })
  cat(min(times), "\n")
}
