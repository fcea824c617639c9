#' Log-concave and MTP2 densities, and subdivisions of points in the plane
#'
#' A density is *log-concave* if its logarithm is concave, as those of the normal, uniform and gamma distributions are.
#' It is also *MTP2* if a larger x makes a larger y more likely, everywhere. Either shape is enough to estimate a
#' density by maximum likelihood, with no bandwidth to choose.
#'
#' @section An analysis:
#' 1. Ask if the shape suits the data: [log_concavity_test()] and [mtp2_test()].
#' 2. Fit it with [fit_density()]. Skewed data may need its argument `log`, and clusters `components`.
#' 3. Look at it with [plot()][plot.bimonotone_fit] and [summary()][summary.bimonotone_fit].
#' 4. Ask questions: [predict()][predict.bimonotone_fit], [quantile()][quantile.bimonotone_fit],
#'    [marginal_density()], [density_region()] and [simulate()][simulate.bimonotone_fit].
#'    [smooth_density()] gives the fit tails.
#'
#' `vignette("bimonotone")` goes through these steps. Scripts for LogConcDEAD find its calls under [mlelcd()].
#'
#' @section Subdivisions:
#' The logarithm of a fit is linear on convex cells. [count_subdivisions()] and [sample_subdivisions()] count and draw
#' all the ways to cut a set of points into such cells.
#'
#' @section Conditions:
#' Notes are warnings of the class `bimonotone_note`. Errors have the class `bimonotone_error`, and also
#' `bimonotone_input_error` or, if time or memory is short, `bimonotone_limit_error`. Ctrl-C stops any call.
#' In an interactive session a long call shows its progress; `options(bimonotone.progress = FALSE)` turns that off.
#'
#' @useDynLib bimonotone, .registration = TRUE, .fixes = "native_"
#' @keywords internal
"_PACKAGE"
