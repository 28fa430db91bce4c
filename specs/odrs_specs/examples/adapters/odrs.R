# The odrs protocol, version 2, for R. It needs no package.
#
#   source("odrs.R")
#   odrs_serve(odrs_intercept(sampling::UPsystematic))
#
# The function gets x as a vector, or as a matrix for an assignment or a matching (a row for each
# arrival), and returns the same shape with 0s and 1s. odrs sets the state of R's own generator, so
# runif, sample and compiled code all draw its uniforms.

odrs_input <- file("stdin", "r")
odrs_state <- new.env()

odrs_send <- function(...) {
  cat("\n", ..., "\n", sep = "") # the first newline ends whatever the function has printed
  flush(stdout())
}

odrs_list <- function(numbers) {
  text <- sprintf("%.17g", as.numeric(numbers))
  text[!is.finite(numbers)] <- "null"
  paste0("[", paste(text, collapse = ","), "]")
}

odrs_text <- function(text) paste0('"', gsub('["\\\\[:cntrl:]]', " ", text, useBytes = TRUE), '"')

# The number, or the list of numbers, under a key.
odrs_numbers <- function(line, key) {
  start <- regexpr(paste0('"', key, '": '), line, fixed = TRUE, useBytes = TRUE)
  rest <- substr(line, start + attr(start, "match.length"), .Machine$integer.max)
  if (!startsWith(rest, "[")) return(as.numeric(sub("[,}].*", "", substr(rest, 1, 30))))
  inside <- substr(rest, 2, regexpr("]", rest, fixed = TRUE, useBytes = TRUE) - 1)
  as.numeric(strsplit(inside, ",", fixed = TRUE)[[1]])
}

odrs_ask <- function(...) {
  odrs_send(...)
  odrs_numbers(readLines(odrs_input, 1), "value")
}

# TRUE with probability p. Code that uses only this and odrs_pick is followed exactly.
odrs_coin <- function(p) {
  if (!isTRUE(odrs_state$asking)) return(runif(1) < p)
  odrs_ask('{"type":"coin","p":', sprintf("%.17g", p), "}") == 1
}

# An index, from 1, in proportion to the weights.
odrs_pick <- function(weights) {
  if (!isTRUE(odrs_state$asking)) return(sum(cumsum(weights) <= runif(1) * sum(weights)) + 1)
  odrs_ask('{"type":"pick","weights":', odrs_list(weights), "}") + 1
}

odrs_runif <- stats::runif

# Any function can be served as it is. Those of the package sampling are known to return indicators.
odrs_intercept <- function(f) {
  if (identical(environmentName(environment(f)), "sampling")) attr(f, "returns") <- "indicators"
  f
}

# The arguments that the function takes, from an `instance` message.
odrs_arguments <- function(line, sampler) {
  x <- odrs_numbers(line, "x")
  if (grepl('"form": "vector"', line, fixed = TRUE)) return(list(x))
  x <- matrix(x, odrs_numbers(line, "rows"), odrs_numbers(line, "columns"), byrow = TRUE)
  wanted <- intersect(c("capacities", "online_capacities"), names(formals(sampler)))
  if (!grepl('"form": "matching"', line, fixed = TRUE)) wanted <- character()
  c(list(x), sapply(wanted, odrs_numbers, line = line, simplify = FALSE))
}

# One call, as the start of a message.
odrs_call <- function(sampler, arguments) {
  tryCatch(
    {
      value <- suppressWarnings(do.call(sampler, arguments))
      if (is.matrix(arguments[[1]]) && !is.null(dim(value))) {
        if (!identical(dim(value), dim(arguments[[1]]))) stop("its result has another shape than x")
        value <- t(as.matrix(value))
      }
      paste0('{"type":"result","value":', odrs_list(unlist(value)))
    },
    error = function(error) paste0('{"type":"error","message":', odrs_text(conditionMessage(error)))
  )
}

odrs_seed <- function() globalenv()$.Random.seed
odrs_set_seed <- function(seed) assign(".Random.seed", seed, envir = globalenv())
odrs_escape <- function(why) odrs_send('{"type":"escape","message":"', why, '"}')

odrs_run <- function(call) {
  odrs_set_seed(odrs_state$own)
  odrs_state$asking <- TRUE
  answer <- call()
  odrs_state$asking <- FALSE
  if (identical(odrs_seed(), odrs_state$own)) return(odrs_send(answer, "}"))
  odrs_escape("it draws from R's generator")
}

# The state is a code for the kinds of generator, a position, and the twister's 624 words. The code
# 403 has sample.kind = "Rounding", which makes a whole number from one uniform. R skips position 0.
odrs_batch <- function(call, line) {
  each <- odrs_numbers(line, "each")
  words <- matrix(suppressWarnings(as.integer(odrs_numbers(line, "words"))), each) # -2^31 is NA
  room <- min(each, 623)
  state <- c(403L, 1L, odrs_state$words)
  for (k in seq_len(ncol(words))) {
    state[3 + seq_len(room)] <- words[seq_len(room), k]
    odrs_set_seed(state)
    answer <- call()
    after <- odrs_seed()
    if (!identical(after[-2], state[-2])) {
      odrs_escape("it sets the seed, or draws over 623 uniforms in one call")
    } else if (after[2] - 1 > each) {
      odrs_send('{"type":"more"}')
    } else {
      odrs_send(answer, ',"used":', after[2] - 1L, "}")
    }
  }
}

odrs_sample <- function(call, line) {
  odrs_set_seed(odrs_state$own)
  for (k in seq_len(odrs_numbers(line, "calls"))) odrs_send(call(), "}")
  odrs_state$own <- odrs_seed()
}

# `returns` may be "indicators", or "indices" (from 0). Without it, odrs check's --returns decides.
odrs_serve <- function(sampler, returns = attr(sampler, "returns")) {
  force(sampler)
  set.seed(1)
  odrs_state$own <- odrs_seed()
  set.seed(2, kind = "Mersenne-Twister")
  odrs_state$words <- odrs_seed()[-(1:2)]
  takes <- function(name) tolower(name %in% names(formals(sampler)))
  readLines(odrs_input, 1)
  odrs_send(
    '{"type":"ready","protocol":2,"bits":32,"twister":true,"dense":true',
    ',"capacities":', takes("capacities"), ',"online_capacities":', takes("online_capacities"),
    if (!is.null(returns)) paste0(',"returns":', odrs_text(returns)),
    ',"trusts":"sample() has the same law under sample.kind = Rounding, which probing uses"}'
  )
  call <- function() odrs_call(sampler, arguments)
  while (length(line <- readLines(odrs_input, 1))) {
    type <- sub('^[{]"type": "([a-z]+)".*', "\\1", substr(line, 1, 30))
    switch(type,
      instance = arguments <- odrs_arguments(line, sampler),
      run = odrs_run(call),
      batch = odrs_batch(call, line),
      sample = odrs_sample(call, line)
    )
    if (type %in% c("batch", "sample")) odrs_send('{"type":"done"}')
  }
}
