# R's containers as data frames of one or two numeric columns.

as_columns <- function(data, argument) {
  if (is.matrix(data)) {
    columns <- lapply(seq_len(ncol(data)), function(column) data[, column])
    names(columns) <- colnames(data)
  } else if (is.list(data)) {
    columns <- as.list(data)
  } else if (is.atomic(data) && length(dim(data)) < 2) {
    columns <- list(data)
  } else {
    fail("`", argument, "` must be a data frame, a matrix or a vector")
  }
  if (length(unique(lengths(columns))) > 1) {
    fail("the columns of `", argument, "` differ in length")
  }
  columns
}

as_numeric_frame <- function(columns, argument) {
  for (name in names(columns)) {
    column <- columns[[name]]
    if (!(is.numeric(column) || all(is.na(column))) || NCOL(column) > 1) {
      fail("the column `", name, "` of `", argument, "` is of class ", class(column)[1], "; it must be numeric")
    }
  }
  as.data.frame(lapply(columns, as.double), optional = TRUE)
}

# Columns without a name are called x and y.
as_variables <- function(data, argument) {
  columns <- as_columns(data, argument)
  if (!length(columns) %in% 1:2) {
    fail("`", argument, "` has ", length(columns), " columns, but only one or two variables can be fitted; select them")
  }
  given <- names(columns) %||% character(length(columns))
  names(columns) <- make.unique(ifelse(is.na(given) | given == "", c("x", "y")[seq_along(given)], given))
  as_numeric_frame(columns, argument)
}

# The variables of `y ~ x`, `~ x + y` or `~ x`, with x first.
formula_columns <- function(formula, data, argument) {
  frame <- tryCatch(
    stats::model.frame(formula, if (is.matrix(data)) as.data.frame(data) else data, na.action = stats::na.pass),
    error = function(error) fail("the formula does not suit `", argument, "`: ", conditionMessage(error))
  )
  if (!ncol(frame) %in% 1:2) {
    fail("the formula has ", ncol(frame), " variables, but only one or two can be fitted")
  }
  columns <- as.list(frame)
  if (length(formula) == 3) rev(columns) else columns
}

# The numbers of some variables, given by name, as "x" and "y", or by number.
variable_numbers <- function(chosen, variables, argument) {
  if (is.logical(chosen) && !anyNA(chosen) && length(chosen) %in% c(1, length(variables))) {
    return(seq_along(variables)[chosen])
  }
  numbers <- chosen
  if (is.character(chosen)) {
    numbers <- ifelse(chosen %in% variables, match(chosen, variables), match(chosen, c("x", "y")))
  }
  if (!all(numbers %in% seq_along(variables))) {
    fail("`", argument, "` must name ", paste0("\"", variables, "\"", collapse = " or "), ", or give its number")
  }
  as.double(numbers)
}

variable_number <- function(chosen, variables, argument) {
  number <- variable_numbers(chosen, variables, argument)
  if (length(number) != 1) {
    fail("`", argument, "` must name one variable")
  }
  number
}

# A formula and its data may come in either order, so the unnamed arguments of a call are told by their kinds.
sorted_arguments <- function(given, ...) {
  refuse_named(...)
  given <- Filter(Negate(is.null), c(given, list(...)))
  kinds <- vapply(given, function(value) {
    if (inherits(value, "formula")) "formula" else if (is.character(value) && length(value) == 1) "model" else "data"
  }, "")
  if (anyDuplicated(kinds) > 0 || all(kinds == "model")) {
    fail("give one `data`: a data frame, a matrix or a vector. Two vectors go in as cbind(x, y), or as y ~ x")
  }
  stats::setNames(given, kinds)
}

# The arguments for the library that describe the data. `weights` is an expression, which may name a column.
observe <- function(given, weights, caller, na_action, log, flip) {
  weights <- eval(weights, if (is.list(given$data)) given$data, caller)
  columns <- if (is.null(given$formula)) given$data else formula_columns(given$formula, given$data, "data")
  frame <- as_variables(columns, "data")
  variables <- names(frame)
  if (!is.null(weights) && !(is.numeric(weights) && length(weights) == nrow(frame))) {
    fail("`weights` must be numeric, with one for each of the ", nrow(frame), " rows")
  }
  frame[["(weights)"]] <- if (!is.null(weights)) as.double(weights)
  frame <- match.fun(na_action %||% stats::na.pass)(frame)
  log <- variable_numbers(log, variables, "log")
  require_rows(frame, is.finite, "is missing or infinite; remove the row")
  require_rows(frame[variables[log]], function(values) values > 0, "has no logarithm; remove the row, or drop `log`")
  require_rows(frame[-seq_along(variables)], function(values) values >= 0, "is negative; `weights` must be 0 or more")
  list(
    data = as.list(frame)[variables], weights = frame[["(weights)"]], omitted = attr(frame, "na.action"),
    log = log, flip = variable_numbers(flip, variables, "flip")
  )
}

require_rows <- function(frame, holds, fault) {
  for (name in names(frame)) {
    row <- which(!holds(frame[[name]]))[1]
    if (!is.na(row)) {
      fail("in row ", rownames(frame)[row], ", `", name, "` is ", frame[[name]][row], ", which ", fault)
    }
  }
}

# The points at which a fit is asked: the columns with its variables' names, or else all, if they have no such names.
as_points <- function(fit, newdata, argument) {
  variables <- fit$variables
  is_one_pair <- all(length(variables) == 2, is.atomic(newdata), is.null(dim(newdata)), length(newdata) == 2)
  columns <- as_columns(if (is_one_pair) as.list(newdata) else newdata, argument)
  if (all(variables %in% names(columns))) {
    columns <- columns[variables]
  } else if (!is.null(fit$formula) && all(all.vars(fit$formula) %in% names(columns))) {
    columns <- formula_columns(fit$formula, columns, argument)
  } else if (length(columns) != length(variables) || all(fit$has_names, any(nzchar(names(columns))))) {
    fail("`", argument, "` needs the columns ", paste0("`", variables, "`", collapse = " and "), ", or unnamed ones")
  }
  as.list(as_numeric_frame(stats::setNames(columns, variables), argument))
}
