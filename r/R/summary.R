#' Summaries of a fit
#'
#' `summary()` sets the fit's moments beside the sample's. A fit always shrinks the variances, by about a fifth for 50
#' rows and by less for more. If it keeps far less, the data are not log-concave. `logLik()` has no degrees of freedom,
#' as the model has no fixed number of parameters, so [AIC()] is `NA`.
#'
#' @param object,x A fit from [fit_density()].
#' @param digits The significant digits to print.
#' @param ... Ignored.
#' @return `summary()` gives a list with the `fit`, and the data frames `moments` and `components`. `logLik()` gives the
#'   sum of the log-densities of the rows before any smoothing, each times its weight. `nobs()` gives the number of rows
#'   with a positive weight.
#' @examples
#' fit <- fit_density(cars)
#' summary(fit)
#' logLik(fit)
#' @export
summary.bimonotone_fit <- function(object, ...) {
  moments <- data.frame(mean = object$mean, sd = sqrt(diag(object$covariance)))
  moments$sample_sd <- if (!is.null(object$sample_covariance)) sqrt(diag(object$sample_covariance))
  components <- data.frame(proportion = object$proportions, object$component_means, check.names = FALSE)
  structure(list(fit = object, moments = moments, components = components), class = "summary.bimonotone_fit")
}

#' @rdname summary.bimonotone_fit
#' @export
print.bimonotone_fit <- function(x, digits = getOption("digits"), ...) {
  count <- length(x$proportions)
  variables <- paste0(
    x$variables, ifelse(x$variables %in% x$log, " (logged)", ""), ifelse(x$variables %in% x$flip, " (flipped)", "")
  )
  cat(
    if (x$smooth) "A smoothed " else "A ",
    if (count > 1) sprintf("mixture of %d %s densities", count, x$model) else paste("fit of the model", x$model),
    " for ", paste(variables, collapse = " and "), "\n",
    "Mean log-likelihood", if (x$smooth) " before smoothing", ": ", format(x$mean_log_likelihood, digits = digits),
    ", on ", format(x$observations, scientific = FALSE), " rows", if (!x$converged) "; it stopped early", "\n",
    sep = ""
  )
  if (!is.null(x$na.action)) {
    cat("(", stats::naprint(x$na.action), ")\n", sep = "")
  }
  invisible(x)
}

#' @export
print.summary.bimonotone_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  print(x$fit)
  cat("\n")
  print(x$moments, digits = digits)
  if (nrow(x$moments) == 2) {
    correlation <- function(covariance) format(stats::cov2cor(covariance)[1, 2], digits = digits)
    sample <- if (!is.null(x$fit$sample_covariance)) paste(", and in the sample", correlation(x$fit$sample_covariance))
    cat("\nCorrelation: ", correlation(x$fit$covariance), sample, "\n", sep = "")
  }
  if (nrow(x$components) > 1) {
    cat("\nThe components, with their means:\n")
    print(x$components, digits = digits)
  }
  cat("", strwrap(paste0("The fit ", x$fit$verdict, ".")), sep = "\n")
  invisible(x)
}

#' @rdname summary.bimonotone_fit
#' @importFrom stats logLik
#' @export
logLik.bimonotone_fit <- function(object, ...) {
  total <- if (is.null(object$weights)) object$observations else sum(object$weights)
  structure(total * object$mean_log_likelihood, df = NA_real_, nobs = object$observations, class = "logLik")
}

#' @rdname summary.bimonotone_fit
#' @importFrom stats nobs
#' @export
nobs.bimonotone_fit <- function(object, ...) {
  object$observations
}
