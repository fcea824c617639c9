# A call that takes more seconds than this shows its progress.
patience <- 1

fail <- function(..., class = "input") {
  stop(errorCondition(paste0(...), class = c(sprintf("bimonotone_%s_error", class), "bimonotone_error")))
}

note <- function(...) {
  warning(warningCondition(paste0(...), class = "bimonotone_note"))
}

`%||%` <- function(value, default) {
  if (is.null(value)) default else value
}

# Runs a job of the compiled library on another thread, and waits for it.
run <- function(job, arguments) {
  arguments <- rapply(arguments, enc2utf8, classes = "character", how = "replace")
  id <- .Call(native_start_job, job, arguments)
  bar <- progress_line()
  on.exit({
    .Call(native_end_job, id)
    bar(NULL)
  })
  repeat {
    state <- .Call(native_poll_job, id)
    for (text in state$notes) {
      bar(NULL)
      note(text)
    }
    if (is.null(state$running)) {
      break
    }
    if (!is.null(state$stage)) {
      bar(state$stage)
    }
    # R looks for Ctrl-C here.
    Sys.sleep(0)
  }
  if (!is.null(state$error)) {
    fail(state$error$message, class = state$error$class)
  }
  state$value
}

# A function that shows a text in place of the last one, or with NULL clears the line.
progress_line <- function() {
  start <- proc.time()[["elapsed"]]
  width <- 0
  function(text) {
    is_due <- isTRUE(getOption("bimonotone.progress", interactive())) && proc.time()[["elapsed"]] - start > patience
    if (width > 0 || (is_due && !is.null(text))) {
      cat("\r", strrep(" ", width), "\r", text, sep = "", file = stderr())
      width <<- nchar(text %||% "")
    }
  }
}

# Without a seed, one is drawn from R's generator, so that set.seed() governs.
seed_or_drawn <- function(seed) {
  seed %||% sample.int(.Machine$integer.max, 1)
}

# The arguments are not evaluated, since they may name columns.
refuse_named <- function(...) {
  name <- Find(nzchar, names(substitute(list(...))))
  if (!is.null(name)) {
    fail("there is no argument `", name, "`")
  }
}

refuse_others <- function(...) {
  refuse_named(...)
  if (...length() > 0) {
    fail("an argument is too many; name it")
  }
}
