# The odrs protocol, version 1, for R. It needs no package.
#
#   source("odrs.R")
#   odrs_serve(odrs_intercept(my_sampler))
#
# The sampler takes a numeric vector and returns a 0/1 vector: use --returns indicators.

odrs_input <- file("stdin", "r")

odrs_send <- function(...) {
  cat(..., "\n", sep = "")
  flush(stdout())
}

odrs_list <- function(numbers) {
  text <- ifelse(is.finite(numbers), sprintf("%.17g", as.numeric(numbers)), "null")
  paste0("[", paste(text, collapse = ","), "]")
}

odrs_answer <- function() as.integer(sub('.*"value": *([0-9]+).*', "\\1", readLines(odrs_input, 1)))

# TRUE with probability p.
odrs_coin <- function(p) {
  odrs_send('{"type":"coin","p":', sprintf("%.17g", p), "}")
  odrs_answer() == 1
}

# An index, from 1, in proportion to the weights.
odrs_pick <- function(weights) {
  odrs_send('{"type":"pick","weights":', odrs_list(weights), "}")
  odrs_answer() + 1
}

# One uniform draw that can only be compared with numbers. Each comparison narrows its interval.
odrs_runif <- function(n, min = 0, max = 1) {
  if (n != 1) stop("the adapter follows only runif(1)")
  structure(list2env(list(low = min, high = max)), class = "odrs_uniform")
}

Ops.odrs_uniform <- function(e1, e2) {
  on_left <- inherits(e1, "odrs_uniform")
  u <- if (on_left) e1 else e2
  threshold <- if (on_left) e2 else e1
  if (!.Generic %in% c("<", "<=", ">", ">=") || !is.numeric(threshold) || length(threshold) != 1) {
    stop("the adapter follows only comparisons of runif(1) with one number")
  }
  if (is.na(threshold)) return(NA)
  below <- threshold >= u$high
  if (threshold > u$low && !below) {
    below <- odrs_coin((threshold - u$low) / (u$high - u$low))
    if (below) u$high <- threshold else u$low <- threshold
  }
  below == (on_left == .Generic %in% c("<", "<="))
}

# A copy of f that sees our runif. Functions that f calls still see the real one.
odrs_intercept <- function(f) {
  environment(f) <- list2env(list(runif = odrs_runif), parent = environment(f))
  f
}

odrs_run <- function(sampler, x) {
  set.seed(1)
  state <- .Random.seed
  value <- sampler(x)
  if (!identical(state, .Random.seed)) stop("it drew from R's own generator, which odrs cannot see")
  value
}

odrs_serve <- function(sampler) {
  readLines(odrs_input, 1)
  odrs_send('{"type":"ready","protocol":1}')
  while (length(line <- readLines(odrs_input, 1))) {
    x <- as.numeric(strsplit(sub(".*\\[(.*)\\].*", "\\1", line), ",")[[1]])
    tryCatch(
      odrs_send('{"type":"result","value":', odrs_list(odrs_run(sampler, x)), "}"),
      error = function(error) {
        text <- gsub('["\\\\[:cntrl:]]', " ", conditionMessage(error))
        odrs_send('{"type":"error","message":"', text, '"}')
      }
    )
  }
}
