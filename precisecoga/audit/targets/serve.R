# Calls one function for precisecoga: Rscript serve.R FILE name=NAME field=FIELD members=A,B faults=C,D.
# FILE may be none. Without a NAME, each call says which of the file's members it is for. See r.py.
# It lives in an environment of its own, so that the file cannot mask what it uses.
local(envir = new.env(parent = baseenv()), {
  say <- function(...) {
    # The function may have left its output diverted.
    while (sink.number() > 0) sink()
    cat("\036precisecoga ", gsub("[[:space:]]+", " ", paste(...), useBytes = TRUE), "\n", sep = "")
    flush(stdout())
  }

  decode <- function(kind, content) {
    if (kind == "null") return(NULL)
    if (kind == "text") return(content)
    if (kind == "logical") return(as.logical(content))
    starts <- seq.int(1, nchar(content), 2)
    bytes <- as.raw(strtoi(substring(content, starts, starts + 1), 16L))
    values <- readBin(bytes, "double", length(bytes) / 8, endian = "big")
    if (kind == "vector") values else matrix(values, as.integer(kind), byrow = TRUE)
  }

  spelled <- function(value, flag) {
    if (is.null(value)) return("skip NULL")
    if (nzchar(field) && field %in% names(value)) {
      for (fault in setdiff(intersect(faults, names(value)), field)) {
        code <- value[[fault]]
        if ((is.numeric(code) || is.logical(code)) && isTRUE(code != 0)) flag <- paste(fault, "=", code)
      }
      value <- value[[field]]
    } else if (!is.null(names(value)) && (nzchar(field) || is.list(value) || length(value) > 1)) {
      return(paste("unreadable a", class(value)[1], "with the fields", toString(names(value))))
    } else if (nzchar(field)) {
      return(paste("unreadable a", class(value)[1], "that has no field", field))
    }
    if (is.complex(value) && length(value) == 1) value <- if (Im(value) %in% 0) Re(value) else NaN
    if (length(value) != 1 || !(is.numeric(value) || identical(as.vector(value), NA)))
      return(paste("unreadable a", class(value)[1], "of length", length(value)))
    paste(sprintf("%.17g", as.double(value)), flag)
  }

  answer <- function(f, line) {
    words <- matrix(strsplit(line, " ", fixed = TRUE)[[1]], 3)
    arguments <- Map(decode, words[2, ], words[3, ])
    names(arguments) <- words[1, ]
    if (is.list(f)) {
      f <- f[[arguments[["function"]]]]
      arguments[["function"]] <- NULL
    }
    flag <- ""
    note <- function(w) {
      if (flag == "" && !inherits(w, "deprecatedWarning"))
        flag <<- if (nzchar(trimws(conditionMessage(w)))) conditionMessage(w) else "a warning"
      muffle <- findRestart("muffleWarning")  # R 3.6 has no tryInvokeRestart
      if (!is.null(muffle)) invokeRestart(muffle)
    }
    tryCatch({
      value <- withCallingHandlers(do.call(f, arguments), warning = note)
      spelled(value, flag)
    },
    skip = function(s) paste("skip", conditionMessage(s)),
    error = function(e) paste("error", conditionMessage(e)))
  }

  # The class is testthat's, so its skip() serves as well.
  skip <- function(reason = "")
    stop(structure(class = c("skip", "condition"), list(message = reason, call = NULL)))
  attach(list(skip = skip), name = "precisecoga", warn.conflicts = FALSE)

  # PowerShell's > writes UTF-16, or UTF-8 with a byte order mark.
  run_file <- function(path) {
    bytes <- readBin(path, "raw", file.size(path))
    mark <- paste(bytes[1:2], collapse = "")
    encoding <- c(fffe = "UTF-16LE", feff = "UTF-16BE", efbb = "UTF-8")[mark]
    if (is.na(encoding)) return(source(path))
    text <- iconv(list(bytes[-seq_len(if (mark == "efbb") 3 else 2)]), encoding, "UTF-8")
    source(exprs = parse(text = strsplit(text, "\r?\n")[[1]], encoding = "UTF-8"), echo = FALSE)
  }

  given <- commandArgs(trailingOnly = TRUE)
  option <- function(name) sub("^[a-z]+=", "", given[startsWith(given, paste0(name, "="))][1])
  listed <- function(name) strsplit(option(name), ",", fixed = TRUE)[[1]]
  name <- option("name")
  field <- option("field")
  faults <- listed("faults")
  f <- tryCatch({
    if (given[1] != "none") run_file(given[1])
    if (nzchar(name)) {
      found <- eval(str2lang(name), globalenv())
      if (!is.function(found)) stop(name, " is not a function")
      found
    } else {
      Filter(is.function, mget(listed("members"), globalenv(), ifnotfound = list(NULL)))
    }
  }, error = function(e) {
    say("cannot", conditionMessage(e))
    quit(status = 1)
  })

  default_text <- function(p) {
    if (identical(p, quote(expr = ))) return("")
    is_constant <- (is.numeric(p) || is.logical(p)) && length(p) == 1 && !is.na(p)
    paste0("=", if (!is_constant) "" else if (is.logical(p)) p else sprintf("%.17g", as.double(p)))
  }
  declared <- function(f) {
    parameters <- formals(args(f))
    parameters <- parameters[names(parameters) != "..."]
    paste0(names(parameters), vapply(parameters, default_text, ""), collapse = " ")
  }
  if (is.list(f)) {
    say("has", paste(names(f), vapply(f, declared, ""), collapse = "; "))
  } else {
    say("takes", declared(f))
  }

  # No connection stays open during a call, since the function may close them all. No line is
  # lost, because the next is sent only after the answer.
  next_line <- function() {
    input <- file("stdin", "r")
    on.exit(close(input))
    readLines(input, 1)
  }
  while (length(line <- next_line())) say(answer(f, line))
})
