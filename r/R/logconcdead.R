# These names and arguments are another package's.
# nolint start: object_name_linter.

observe_rows <- function(x, w) {
  observe(list(data = as_variables(x, "x")), w, baseenv(), NULL, NULL, NULL)
}

as_lcd <- function(lcd) {
  if (length(as_fit(lcd, "lcd")$log) > 0 || length(lcd$proportions) > 1 || lcd$smooth) {
    fail("`lcd` must be a fit as mlelcd() gives; ask a logged or smoothed fit, or a mixture, with predict()")
  }
  lcd
}

# Columns count by their position, whatever their names. A vector is read row by row.
lcd_points <- function(x, lcd) {
  count <- length(as_lcd(lcd)$variables)
  if (is.atomic(x) && is.null(dim(x)) && length(x) %% count == 0) {
    x <- matrix(x, ncol = count, byrow = TRUE)
  }
  if (NCOL(x) != count) {
    fail("`x` must have ", count, " column", if (count > 1) "s", ", as the data of `lcd` had")
  }
  as.list(as_variables(x, "x"))
}

#' The calls of LogConcDEAD
#'
#' A script for the package LogConcDEAD runs with these if it has one or two variables, and its `library()` line is
#' changed. They have that package's names and arguments, and compute the same estimates by another method. In new code,
#' prefer [fit_density()].
#'
#' `mlelcd()` fits a log-concave density. `dlcd()` evaluates it, `dmarglcd()` evaluates a margin, and `rlcd()` draws
#' from it. `dslcd()` and `rslcd()` do so for the fit plus a normal vector with the covariance `A`. `hatA()` is the `A`
#' that restores the sample's covariance, and `cov.LogConcDEAD()` is the fit's own. `interplcd()` evaluates the
#' log-density of two variables on a grid.
#' `EMmixlcd()` fits a mixture. `getweights()` merges equal rows, which is not needed here.
#'
#' @section What differs:
#' * The arguments `y`, `verbose`, `alpha`, `c`, `sigmatol`, `integraltol`, `ytol`, `Jtol`, `chtol`, `eps`, `method`,
#'   `props`, `epsratio` and `epstheta` tune the other package's methods. They are accepted and ignored.
#' * Draws are always independent. For the same [set.seed()] they are other numbers.
#' * A fit has none of the fields that describe a triangulation, such as `triang`, `b` and `beta`.
#' * A mixture has another start, so it may be another local optimum. Its rows keep their order.
#' * [plot()][plot.bimonotone_fit] draws this package's picture. It ignores the arguments `uselog`, `type`,
#'   `drawlabels`, `gridlen`, `g` and `g.marg`; `addp = FALSE` leaves the data out, and `marg` draws a margin.
#'
#' @param x A numeric matrix or data frame with one or two columns, or a vector. The columns count by their position.
#'   For `dmarglcd()`, values of the one variable. For `plot()`, a fit.
#' @param w A weight for each row.
#' @param lcd A fit from `mlelcd()`.
#' @param uselog Whether to give the logarithm of the density.
#' @param n The number of draws.
#' @param marg The number of a variable.
#' @param A A covariance matrix, which must be positive definite.
#' @param gridlen The number of grid values on each axis.
#' @param k The number of components.
#' @param max.iter The most steps of EM.
#' @param addp Whether to draw the data.
#' @param ... More arguments for [plot.bimonotone_fit()].
#' @param y,verbose,alpha,c,sigmatol,integraltol,ytol,Jtol,chtol,eps,method,props,epsratio,epstheta Ignored.
#' @param type,drawlabels,g,g.marg Ignored.
#' @return `mlelcd()` gives a fit like that of [fit_density()]. It also has the fields `x`, the data as a matrix; `w`,
#'   the weights, which add up to 1; and `logMLE`, the log-density at each row.
#'
#'   `EMmixlcd()` gives such a fit with `x`; `logf`, the log-density of each component at each row; `props`, the
#'   proportions; `niter`, the steps taken; and `lcdloglik`, the mean log-likelihood.
#'
#'   Densities are vectors, and draws are matrices. `interplcd()` gives the grid `x` and `y` with the matrix `z`, which
#'   is `NA` outside the support. `getweights()` gives the distinct rows `xout`, and their shares `w`.
#' @references Cule, Samworth and Stewart, arXiv 0804.3989.
#' @examples
#' set.seed(22)
#' x <- matrix(rnorm(200), ncol = 2)
#' lcd <- mlelcd(x)
#' mean(lcd$logMLE)
#' dlcd(c(0, 0), lcd)
#' dmarglcd(0, lcd, marg = 2)
#' dslcd(rbind(c(0, 0), c(4, 4)), lcd, hatA(lcd))
#' rlcd(2, lcd)
#' rslcd(2, lcd)
#' cov.LogConcDEAD(lcd)
#' contour(interplcd(lcd, 30))
#' EMmixlcd(faithful$eruptions, k = 2)$props
#' getweights(c(1, 2, 2))
#' @export
mlelcd <- function(x, w = NULL, y, verbose, alpha, c, sigmatol, integraltol, ytol, Jtol, chtol) {
  log_concave_fit(x, w)
}

# Apart from mlelcd(), whose argument `c` hides that function.
log_concave_fit <- function(x, w) {
  observed <- observe_rows(x, w)
  fit <- fitted_to(observed, list(model = "log-concave"))
  fit$x <- as_rows(x)
  weights <- observed$weights %||% rep(1, nrow(fit$x))
  fit$w <- weights / sum(weights)
  fit$logMLE <- ask_at(fit, "log", observed$data)
  class(fit) <- c("bimonotone_lcd", class(fit))
  fit
}

as_rows <- function(x) {
  as.matrix(if (is.list(x)) as.data.frame(x) else x)
}

#' @rdname mlelcd
#' @export
dlcd <- function(x, lcd, uselog = FALSE, eps) {
  ask_at(lcd, if (isTRUE(as.logical(uselog))) "log" else "density", lcd_points(x, lcd))
}

#' @rdname mlelcd
#' @export
rlcd <- function(n = 1, lcd, method) {
  unname(draws(as_lcd(lcd), n, "n"))
}

#' @rdname mlelcd
#' @export
dmarglcd <- function(x = 0, lcd, marg = 1) {
  marginal_density(lcd, x, variable_number(marg, as_lcd(lcd)$variables, "marg"))
}

#' @rdname mlelcd
#' @export
dslcd <- function(x, lcd, A = hatA(lcd)) {
  ask_at(lcd, "density", lcd_points(x, lcd), A = A)
}

#' @rdname mlelcd
#' @export
rslcd <- function(n = 1, lcd, A = hatA(lcd), method) {
  unname(draws(as_lcd(lcd), n, "n", A = A))
}

#' @rdname mlelcd
#' @export
hatA <- function(lcd) {
  ask(as_lcd(lcd), "kernel")
}

#' @rdname mlelcd
#' @export
cov.LogConcDEAD <- function(lcd) {
  unname(as_lcd(lcd)$covariance)
}

#' @rdname mlelcd
#' @export
interplcd <- function(lcd, gridlen = 100) {
  if (length(as_lcd(lcd)$variables) != 2) {
    fail("`lcd` must have two variables; for one, use dlcd()")
  }
  ends <- stats::quantile(lcd, c(0, 1))
  grid <- lapply(c(x = 1, y = 2), function(axis) seq(ends[axis, 1], ends[axis, 2], length.out = gridlen))
  heights <- dlcd(expand.grid(grid), lcd, uselog = TRUE)
  c(grid, list(z = matrix(ifelse(is.finite(heights), heights, NA), gridlen)))
}

#' @rdname mlelcd
#' @export
EMmixlcd <- function(x, k = 2, y, props, epsratio, max.iter = 50, epstheta, verbose) {
  observed <- observe_rows(x, NULL)
  settings <- list(model = "log-concave", components = k, seed = seed_or_drawn(NULL), max.iter = max.iter)
  fit <- fitted_to(observed, settings)
  fit[c("x", "logf", "props", "niter", "lcdloglik")] <- list(
    as_rows(x), ask_at(fit, "components", observed$data), fit$proportions, length(fit$history), fit$mean_log_likelihood
  )
  fit
}

#' @rdname mlelcd
#' @export
getweights <- function(x) {
  rows <- as_rows(x)
  keys <- apply(rows + 0, 1, function(row) paste(sprintf("%a", row), collapse = " "))
  is_first <- !duplicated(keys)
  list(xout = rows[is_first, , drop = FALSE], w = tabulate(match(keys, keys[is_first])) / nrow(rows))
}

#' @rdname mlelcd
#' @export
plot.bimonotone_lcd <- function(x, uselog, type, addp = TRUE, drawlabels, gridlen = 100, g, marg, g.marg, ...) {
  if (missing(marg)) {
    return(plot.bimonotone_fit(x, dots = addp, ...))
  }
  axis <- variable_number(marg, x$variables, "marg")
  ends <- ask(x, "quantile", axis = axis, probs = c(0, 1))
  values <- seq(ends[1], ends[2], length.out = gridlen)
  curve <- list(x = values, y = dmarglcd(values, x, axis), type = "l", xlab = x$variables[axis], ylab = "density")
  do.call(graphics::plot.default, utils::modifyList(curve, list(...)), quote = TRUE)
  invisible(x)
}

# nolint end
