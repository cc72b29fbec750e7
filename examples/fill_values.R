# Fills in the value column of exported suites from an R package, for `precisecoga audit`.
#
#   precisecoga table --suite all --inputs-only -o inputs
#   Rscript examples/fill_values.R mgcv inputs/*.csv > mgcv.csv
#   precisecoga audit mgcv.csv --atol 2e-5
#
# Each adapter returns NULL for a row outside its package's domain, which is then left out.

is_chi_square <- function(shapes) all(2 * shapes == round(2 * shapes) & shapes > 0)

adapters <- list(
  mgcv = function(f, shapes, scales, x) {
    if (f %in% c("cdf", "sf") && is_chi_square(shapes))
      mgcv::psum.chisq(x, lb = scales / 2, df = 2 * shapes, lower.tail = f == "cdf")
  },
  # Its help page promises accuracy in the upper tail only.
  survey = function(f, shapes, scales, x) {
    if (f == "sf" && is_chi_square(shapes))
      survey::pchisqsum(x, 2 * shapes, scales / 2, lower.tail = FALSE, method = "saddlepoint")
  },
  # Its time grows with the square of x / (smallest scale), so the far rows are left out.
  coga = function(f, shapes, scales, x) {
    if (f %in% c("pdf", "cdf") && x / min(scales) <= 2000)
      (if (f == "pdf") coga::dcoga else coga::pcoga)(x, shapes, 1 / scales)
  }
)

# In a fork (so on a Unix), where an error, a crash or ten seconds of silence becomes NA.
guarded <- function(call) {
  job <- parallel::mcparallel(list(suppressWarnings(call)), silent = TRUE)
  answer <- suppressWarnings(parallel::mccollect(job, wait = FALSE, timeout = 10))
  if (is.null(answer)) {
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
    message("no answer in 10 s")
  }
  if (is.list(answer[[1]])) answer[[1]][[1]] else NA_real_
}

arguments <- commandArgs(trailingOnly = TRUE)
adapter <- adapters[[arguments[1]]]
invisible(loadNamespace(arguments[1]))
numbers <- function(cell) as.numeric(strsplit(cell, " ")[[1]])
exactly <- function(values) paste(sprintf("%.17g", values), collapse = " ")

# coga takes rates, so its file holds the rates that it was given.
size_name <- if (arguments[1] == "coga") "rates" else "scales"
cat("regime,function,shapes,", size_name, ",x,value\n", sep = "")
for (path in arguments[-1]) {
  rows <- read.csv(path, colClasses = "character", check.names = FALSE)
  if (basename(path) == "quick.csv" && length(arguments) > 2) next  # it repeats the others
  if (!"shapes" %in% names(rows)) next
  for (i in seq_len(nrow(rows))) {
    row <- rows[i, ]
    x <- as.numeric(row$x)
    if (!is.finite(x) || x <= 0) next
    scales <- if (is.null(row$rates)) numbers(row$scales) else 1 / numbers(row$rates)
    value <- guarded(adapter(row[["function"]], numbers(row$shapes), scales, x))
    if (is.null(value)) next
    sizes <- if (size_name == "rates") 1 / scales else scales
    cat(row$regime, row[["function"]], row$shapes, exactly(sizes), row$x, exactly(value), sep = ",")
    cat("\n")
  }
}
