# Fills in the value column of exported cases from an R function, for `precisecoga audit`.
#
#   precisecoga table --suite all --inputs-only --layout chi-square -o cases.csv
#   Rscript examples/fill_values.R cases.csv > results.csv
#   precisecoga audit results.csv --atol 2e-5
#
# Cases from `precisecoga hunt --export N --whole-df` work too.

# Put your own function here. NULL leaves out a row that lies outside its domain.
evaluate <- function(f, weights, df, ncp, sigma, loc, x) {
  if (f %in% c("cdf", "sf") && all(df >= 1 & df == round(df)) && loc == 0 && is.finite(x) &&
      all(abs(log10(abs(weights))) < 100))
    mgcv::psum.chisq(x, weights, df, ncp, sigma, lower.tail = f == "cdf")
}

rows <- read.csv(commandArgs(trailingOnly = TRUE)[1], colClasses = "character", check.names = FALSE)
rows$flag <- ""
for (i in seq_len(nrow(rows))) {
  inputs <- lapply(rows[i, c("weights", "df", "ncp", "sigma", "loc", "x")], function(cell)
    as.numeric(strsplit(cell, " ")[[1]]))
  value <- withCallingHandlers(do.call(evaluate, c(rows[i, "function"], inputs)), warning = function(w) {
    rows$flag[i] <<- conditionMessage(w)
    invokeRestart("muffleWarning")
  })
  # write.csv alone would keep only 15 digits.
  if (!is.null(value)) rows$value[i] <- sprintf("%.17g", value)
}
write.csv(rows[rows$value != "", ], row.names = FALSE)
