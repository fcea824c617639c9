#' Fit a log-concave or MTP2 density
#'
#' Finds the maximum-likelihood density of one or two variables, or a mixture of such densities. There is no bandwidth
#' or other tuning. The fit is 0 outside the hull of the data, and its variances are a little too small;
#' [smooth_density()] mends both.
#'
#' @param data A data frame, tibble, list or matrix with one or two numeric columns, or a numeric vector. With a
#'   formula it may have more columns.
#' @param model `"mtp2"` assumes that the density is log-concave and that the variables depend positively.
#'   `"log-concave"` assumes only the first. For one variable they are the same.
#' @param ... A formula that selects the variables: `y ~ x`, `~ x + y` or `~ x`. x goes on the horizontal axis.
#'   It may also come first, as in `fit_density(dist ~ speed, data = cars)`.
#' @param weights A weight for each row, or the bare name of a column of `data`. Whole numbers count as so many rows.
#' @param na.action What to do with rows that have an `NA`. By default they are dropped, as in [lm()].
#' @param log The variables whose logarithms the model holds for: by name, by number, as `"x"` or `"y"`, or `TRUE` for
#'   all. Use it for skewed, positive data. Every answer is still in the data's own units.
#' @param flip A variable whose negative MTP2 holds for, given as for `log`. Use it if the variables depend negatively.
#' @param components The number of components of a mixture, for data with clusters. EM finds a local optimum, so try
#'   several seeds. To choose the number, compare the smoothed log-density of rows that were held out.
#' @param seed A whole number that fixes the result. By default one is drawn, so [set.seed()] does the same.
#' @param tolerance How far the mean log-likelihood may stay below the best. The default is 1e-6, for a mixture 1e-4,
#'   and for a large sample 1e-3.
#' @param start An earlier fit of similar data, from which the search is quicker.
#' @param threads The most threads to use. The default is one for each core.
#' @param memory The most bytes to use.
#' @param time_limit The most seconds to take. A fit that is cut short warns, and is still a density.
#' @return An object of class `bimonotone_fit`. It is a plain list, so it can be saved with [saveRDS()] and sent to
#'   other processes. These fields may be read:
#'   * `model`, `variables`, `log`, `flip`, `observations`: what was fitted.
#'   * `mean_log_likelihood`, `converged`, `verdict`: how it went.
#'   * `mean`, `covariance`, `sample_covariance`.
#'   * `proportions`, `component_means`, `history`: for a mixture. The last is the mean log-likelihood after each step.
#'   * `knots`: for a single fit of one variable, the values between which the log-density is linear, each with the
#'     log-density there.
#' @seealso [predict.bimonotone_fit()], [quantile.bimonotone_fit()], [plot.bimonotone_fit()], and [bimonotone] for the
#'   steps of an analysis.
#' @examples
#' fit <- fit_density(dist ~ speed, data = cars)
#' fit
#' quantile(fit, 0.9, given = list(speed = c(10, 20)))
#'
#' # One skewed variable
#' plot(fit_density(rivers, log = TRUE))
#'
#' # Two clusters
#' set.seed(1)
#' summary(fit_density(faithful$eruptions, components = 2))
#' @export
fit_density <- function(data, model = "mtp2", ..., weights = NULL,
                        na.action = getOption("na.action"), # nolint: object_name_linter. It is R's own name.
                        log = NULL, flip = NULL, components = NULL, seed = NULL, tolerance = NULL, start = NULL,
                        threads = NULL, memory = NULL, time_limit = NULL) {
  given <- sorted_arguments(list(if (!missing(data)) data, if (!missing(model)) model), ...)
  observed <- observe(given, substitute(weights), parent.frame(), na.action, log, flip)
  fit <- fitted_to(observed, list(
    model = given$model %||% "mtp2", components = components, seed = if (!is.null(components)) seed_or_drawn(seed),
    tolerance = tolerance, start = if (!is.null(start)) as_fit(start, "start")$json,
    threads = threads, memory = memory, time_limit = time_limit
  ))
  # The caller's variables must not be saved with the fit.
  if (!is.null(given$formula)) {
    fit$formula <- given$formula
    environment(fit$formula) <- globalenv()
  }
  fit
}

fitted_to <- function(observed, settings) {
  fit <- new_fit(run("fit", c(observed, settings)))
  if (!fit$converged) {
    note("the fit ", fit$verdict)
  }
  fit[c("data", "weights", "na.action")] <- observed[c("data", "weights", "omitted")]
  fit
}

new_fit <- function(fields) {
  variables <- fields$variables
  names(fields$mean) <- colnames(fields$component_means) <- variables
  for (name in intersect(c("covariance", "sample_covariance"), names(Filter(length, fields)))) {
    dimnames(fields[[name]]) <- list(variables, variables)
  }
  if (!is.null(fields$knots)) {
    colnames(fields$knots) <- c(variables, "log_density")
  }
  fields$has_names <- !all(variables %in% c("x", "y"))
  structure(fields, class = "bimonotone_fit")
}

as_fit <- function(fit, argument = "fit") {
  if (!inherits(fit, "bimonotone_fit")) {
    fail("`", argument, "` must be a fit, as fit_density() gives")
  }
  fit
}

#' Smooth a fit
#'
#' A fit is 0 outside the hull of its data, and its variances are too small. The smoothed estimate adds to it a normal
#' vector whose covariance is what the fit lacks. It is positive everywhere, so use it to score or classify new rows.
#'
#' An MTP2 fit gets a normal vector without correlation, so that it stays MTP2. That lowers its correlation; to predict,
#' smooth the log-concave fit. Probabilities of the result are good to 1e-5, conditional quantiles to a probability of
#' 1e-4, and the masses of regions to 1e-3.
#'
#' @param fit A fit from [fit_density()].
#' @return A fit, which answers the same questions.
#' @references Chen and Samworth, arXiv 1102.1191.
#' @examples
#' fit <- fit_density(cars, "log-concave")
#' far <- data.frame(speed = 20, dist = 120)
#' c(predict(fit, far), predict(smooth_density(fit), far))
#' @export
smooth_density <- function(fit) {
  smoothed <- new_fit(run("describe", list(json = as_fit(fit)$json, smooth = TRUE)))
  if (!is.null(smoothed$doubt)) {
    note(smoothed$doubt)
  }
  fit[names(smoothed)] <- smoothed
  fit
}

#' Read and write fits
#'
#' These use the JSON files of the program `bimonotone` and of its Python package. Such a file has neither the data nor
#' any smoothing. Within R, [saveRDS()] keeps both.
#'
#' @param fit A fit from [fit_density()].
#' @param path The name of a file.
#' @return `read_fit()` gives a fit, and `write_fit()` the path, invisibly.
#' @examples
#' path <- tempfile(fileext = ".json")
#' write_fit(fit_density(cars), path)
#' read_fit(path)
#' @export
read_fit <- function(path) {
  new_fit(run("read", list(path = as_path(path))))
}

#' @rdname read_fit
#' @export
write_fit <- function(fit, path) {
  if (as_fit(fit)$smooth) {
    note("the file has the fit before smoothing; smooth it again after read_fit()")
  }
  run("write", list(json = fit$json, path = as_path(path)))
  invisible(path)
}

as_path <- function(path) {
  if (!is.character(path) || length(path) != 1 || is.na(path)) {
    fail("`path` must be the name of one file")
  }
  # The library would read "-" as standard input.
  file.path(normalizePath(dirname(path), mustWork = FALSE), basename(path))
}
