# Points go to the library in blocks of this many, since a call that was interrupted runs to the end of its block.
block_rows <- c(plain = 1e5, smooth = 200)

ask <- function(fit, question, ...) {
  run("ask", list(json = as_fit(fit)$json, smooth = fit$smooth, question = question, ...))
}

# A vector with an entry for each point, or a matrix with a row for each. A missing value gives NA.
ask_at <- function(fit, question, points, ...) {
  rows <- seq_along(points[[1]])
  size <- block_rows[[if (as_fit(fit)$smooth || "A" %in% names(list(...))) "smooth" else "plain"]]
  starts <- seq(1, max(1, length(rows)), by = size)
  answers <- lapply(starts, function(start) {
    block <- seq(start, length.out = min(size, length(rows) - start + 1))
    ask(fit, question, points = lapply(points, `[`, block), ...)
  })
  answer <- do.call(if (is.matrix(answers[[1]])) rbind else c, answers)
  answer[is.nan(answer)] <- NA
  answer
}

as_values <- function(values, argument) {
  if (!is.numeric(values) && !all(is.na(values))) {
    fail("`", argument, "` must be numeric")
  }
  list(as.double(values))
}

#' The density, probabilities or components of a fit at some points
#'
#' @param object A fit from [fit_density()] or [smooth_density()].
#' @param newdata A data frame or matrix. Its columns are found by the names of the fit's variables; columns without
#'   names are taken in order. For one variable it may be a vector. The default is the data of the fit.
#' @param type What to give at each point:
#'   * `"density"`, which unless the fit is smoothed is 0 outside the hull of the data, or `"log"`, its logarithm;
#'   * `"cdf"`, the probability that no variable exceeds its value there;
#'   * `"conditional"`, the density of one variable given the other;
#'   * for a mixture, `"class"`, the number of the likeliest component, or `"posterior"`, the probability of each.
#'     These are `NA` where the density is 0, so smooth the fit to classify every point.
#' @param given For `"conditional"`, the variable that is given, by name or by number.
#' @param ... Not used.
#' @return A vector with one entry for each row, or for `"posterior"` a matrix with a column for each component.
#' @examples
#' fit <- fit_density(cars)
#' predict(fit, data.frame(dist = 40, speed = c(10, 15)))
#' predict(fit, data.frame(speed = 15, dist = 40), type = "cdf")
#'
#' geyser <- fit_density(faithful["eruptions"], components = 2, seed = 1)
#' table(predict(geyser, type = "class"))
#' @importFrom stats predict
#' @export
predict.bimonotone_fit <- function(object, newdata = NULL,
                                   type = c("density", "log", "cdf", "conditional", "class", "posterior"),
                                   given = 1, ...) {
  refuse_others(...)
  type <- tryCatch(match.arg(type), error = function(error) fail(sub("'arg'|.arg.", "`type`", conditionMessage(error))))
  if (type == "conditional" && length(object$variables) == 1) {
    fail("the fit has one variable, so `type` cannot be \"conditional\"")
  }
  points <- if (is.null(newdata)) object[["data"]] else as_points(object, newdata, "newdata")
  if (is.null(points)) {
    fail("a fit that was read from a file has no data; give `newdata`")
  }
  answer <- ask_at(object, type, points, axis = variable_number(given, object$variables, "given"))
  if (type == "class") {
    answer <- as.integer(answer)
  }
  if (is.null(newdata)) stats::napredict(object$na.action, answer) else answer
}

#' Quantiles of a fit
#'
#' Gives the quantiles of each variable by itself, or those of one variable given the other. Under MTP2 the latter
#' never fall as the given value rises.
#'
#' @param x A fit from [fit_density()] or [smooth_density()].
#' @param probs The levels, from 0 to 1.
#' @param given A list or data frame with one entry, which has the name of a variable and some values of it.
#' @param ... Not used.
#' @return For one variable, a vector. For two, a matrix with a column for each level, and a row for each variable or
#'   for each given value. A value at which the given variable has no density gets `NA`.
#' @examples
#' fit <- fit_density(cars)
#' quantile(fit, c(0.1, 0.5, 0.9))
#' quantile(fit, c(0.5, 0.9), given = list(speed = c(10, 15, 20)))
#' @importFrom stats quantile
#' @export
quantile.bimonotone_fit <- function(x, probs = seq(0, 1, 0.25), given = NULL, ...) {
  refuse_others(...)
  if (!is.numeric(probs) || length(probs) == 0 || anyNA(probs) || any(probs < 0 | probs > 1)) {
    fail("`probs` must be numbers from 0 to 1")
  }
  labels <- paste0(signif(100 * probs, 7), "%")
  if (!is.null(given)) {
    return(conditional_quantiles(x, probs, given, labels))
  }
  margins <- lapply(seq_along(x$variables), function(axis) ask(x, "quantile", axis = axis, probs = probs))
  answer <- do.call(rbind, margins)
  dimnames(answer) <- list(x$variables, labels)
  if (nrow(answer) == 1) stats::setNames(answer[1, ], labels) else answer
}

conditional_quantiles <- function(fit, probs, given, labels) {
  if (is.atomic(given)) {
    given <- as.list(given)
  }
  if (!is.list(given) || length(given) != 1 || is.null(names(given)) || length(given[[1]]) == 0) {
    fail("`given` must have the values of one variable under its name, as in list(`", fit$variables[1], "` = 1)")
  }
  axis <- variable_number(names(given), fit$variables, "given")
  answer <- ask_at(fit, "conditional_quantile", as_values(given[[1]], "given"), axis = axis, probs = probs)
  dimnames(answer) <- stats::setNames(list(given[[1]], labels), fit$variables[c(axis, 3 - axis)])
  answer
}

#' One variable of a fit by itself
#'
#' @param fit A fit from [fit_density()] or [smooth_density()].
#' @param x Values of the variable.
#' @param variable Its name or number.
#' @return The density, or the probability of at most that value, at each of `x`.
#' @examples
#' fit <- fit_density(cars)
#' curve(marginal_density(fit, x, "dist"), 0, 120)
#' marginal_cdf(fit, 60, "dist")
#' @export
marginal_density <- function(fit, x, variable = 1) {
  ask_at(fit, "marginal", as_values(x, "x"), axis = variable_number(variable, as_fit(fit)$variables, "variable"))
}

#' @rdname marginal_density
#' @export
marginal_cdf <- function(fit, x, variable = 1) {
  ask_at(fit, "marginal_cdf", as_values(x, "x"), axis = variable_number(variable, as_fit(fit)$variables, "variable"))
}

#' The smallest region with some of the mass
#'
#' @param fit A fit from [fit_density()] or [smooth_density()].
#' @param mass A probability above 0.
#' @return A list. The region is where the density is at least `threshold`. Its `mass` is more than was asked only if
#'   the density is flat there. For two variables, `polygons` is a list of matrices with the corners of each boundary;
#'   one round a hole runs clockwise. For one variable, `intervals` is a matrix with a row for each.
#' @examples
#' fit <- fit_density(cars)
#' region <- density_region(fit, 0.9)
#' plot(cars)
#' polygon(region$polygons[[1]])
#' @export
density_region <- function(fit, mass = 0.9) {
  region <- ask(fit, "region", mass = mass)
  if (is.null(region$polygons)) {
    colnames(region$intervals) <- c("from", "to")
  } else {
    region$polygons <- lapply(region$polygons, `colnames<-`, fit$variables)
  }
  region
}

#' Draws from a fit
#'
#' @param object A fit from [fit_density()] or [smooth_density()].
#' @param nsim The number of independent draws.
#' @param seed A whole number, which gives the draws that the program gives for it. By default one is drawn, so
#'   [set.seed()] fixes the result too.
#' @param ... Not used.
#' @return A data frame with a row for each draw, and a column for each variable.
#' @examples
#' set.seed(1)
#' simulate(fit_density(cars), 5)
#' @importFrom stats simulate
#' @export
simulate.bimonotone_fit <- function(object, nsim = 1, seed = NULL, ...) {
  refuse_others(...)
  as.data.frame(draws(object, nsim, "nsim", seed), optional = TRUE)
}

draws <- function(fit, count, argument, seed = NULL, ...) {
  if (!is.numeric(count) || length(count) != 1 || !isTRUE(count >= 0 && count %% 1 == 0)) {
    fail("`", argument, "` must be one whole number, 0 or more")
  }
  values <- ask(fit, "draws", n = count, seed = seed_or_drawn(seed), ...)
  matrix(values, ncol = length(fit$variables), byrow = TRUE, dimnames = list(NULL, fit$variables))
}
