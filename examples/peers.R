# R's own functions and four packages, as functions to audit and to hunt in.
#
#   precisecoga hunt --callable examples/peers.R:imhof --functions sf --whole-df --atol 1e-4
#
# Each skips what lies outside its documented domain, and turns a fault code into a warning.

need <- function(condition, reason) if (!condition) skip(reason)

check <- function(fun, df, x, functions = "sf") {
  need(fun %in% functions, paste("only", paste(functions, collapse = " and ")))
  need(all(df >= 1 & df < 2^31 & df == round(df)), "whole df only")
  need(is.finite(x), "finite x only")
}

tail_of <- function(result, is_faulty) {
  if (is_faulty) warning("fault")
  result$Qq
}

davies <- function(fun, x, weights, df, ncp, sigma, ...) {
  check(fun, df, x)
  result <- CompQuadForm::davies(x, weights, df, ncp, sigma, ...)
  tail_of(result, result$ifault != 0)
}

# The tight ends of the ranges on its help page; and its warning says to raise lim.
davies_advised <- function(fun, x, weights, df, ncp, sigma)
  tryCatch(davies(fun, x, weights, df, ncp, sigma, lim = 5e4, acc = 5e-5),
           warning = function(w) davies(fun, x, weights, df, ncp, sigma, lim = 1e7, acc = 5e-5))

imhof <- function(fun, x, weights, df, ncp, eps = 1e-6, limit = 1e4) {
  check(fun, df, x)
  result <- CompQuadForm::imhof(x, weights, df, ncp, eps, eps, limit)
  tail_of(result, result$abserr > eps)
}

imhof_advised <- function(fun, x, weights, df, ncp) imhof(fun, x, weights, df, ncp, 1e-10, 1e5)

farebrother <- function(fun, x, weights, df, ncp) {
  check(fun, df, x)
  need(min(weights) > 0 && x > 0, "positive weights and x only")
  result <- CompQuadForm::farebrother(x, weights, df, ncp)
  tail_of(result, result$ifault != 0)
}

mgcv <- function(fun, x, weights, df, ncp, sigma, ...) {
  check(fun, df, x, c("cdf", "sf"))
  mgcv::psum.chisq(x, weights, df, ncp, sigma, lower.tail = fun == "cdf", ...)
}

mgcv_advised <- function(fun, x, weights, df, ncp, sigma)
  mgcv(fun, x, weights, df, ncp, sigma, tol = 1e-9, nlim = 1e7)

# Its help page promises the saddlepoint's accuracy in the upper tail.
survey <- function(fun, x, weights, df, method = "saddlepoint") {
  check(fun, df, x)
  need(max(weights) > 0 && (x > 0 || (x == 0 && min(weights) < 0)), "the upper side only")
  need(sum(df) <= 1e7, "it takes a weight once for each degree of freedom")
  survey::pchisqsum(x, df, weights, lower.tail = FALSE, method = method)
}

survey_advised <- function(fun, x, weights, df) survey(fun, x, weights, df, "integration")

# As its help pages recommend: one pair of functions for two terms, and another for more.
coga <- function(fun, x, shapes, rates) {
  need(fun %in% c("pdf", "cdf"), "only pdf and cdf")
  need(length(shapes) > 1, "two terms or more")
  need(x > 0 && x * max(rates) <= 2000, "its time grows with the square of x * (largest rate)")
  if (length(shapes) > 2) return((if (fun == "pdf") coga::dcoga else coga::pcoga)(x, shapes, rates))
  (if (fun == "pdf") coga::dcoga2dim else coga::pcoga2dim)(x, shapes[1], shapes[2], rates[1], rates[2])
}

one_term <- function(fun, x, d, p, q, ...)
  switch(fun,
         pdf = d(x, ...), cdf = p(x, ...), sf = p(x, ..., lower.tail = FALSE),
         ppf = q(x, ...), isf = q(x, ..., lower.tail = FALSE),
         ilogcdf = q(x, ..., log.p = TRUE), skip("not asked of R"))

r_gamma <- function(fun, x, shape, scale)
  one_term(fun, x, dgamma, pgamma, qgamma, shape = shape, scale = scale)

# Its help page says that ncp = 0 takes the noncentral algorithm, so a central row leaves it out.
r_ncx2 <- function(fun, x, df, ncp) {
  if (ncp == 0) return(one_term(fun, x, dchisq, pchisq, qchisq, df = df))
  one_term(fun, x, dchisq, pchisq, qchisq, df = df, ncp = ncp)
}
