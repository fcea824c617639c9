#' Tests of log-concavity and of positive dependence
#'
#' A small p-value speaks against the model. A large one does not show that it holds.
#'
#' `log_concavity_test()` takes one variable or two. It is the split likelihood ratio: normal mixtures are fitted to
#' half of the rows, and held against the best log-concave density on the other half. It is valid at every sample size
#' and for rounded data, but it is conservative. Its statistic is the logarithm of the mean ratio.
#'
#' `mtp2_test()` asks whether two variables depend positively, given that their density is log-concave. Its statistic
#' is what MTP2 costs in mean log-likelihood, which is compared with that of data in which y is shuffled. Independent
#' variables are MTP2 too. Each replicate takes two fits, so the test suits some hundreds of rows.
#'
#' @inheritParams fit_density
#' @param weights A whole number for each row, which says how often it occurs, or the bare name of such a column.
#' @param replicates How often to shuffle. The least possible p-value is `1 / (replicates + 1)`.
#' @param time_limit The most seconds to take. `mtp2_test()` then warns, and uses the replicates that are done.
#' @return An object of class `htest`.
#' @references Dunn, Gangrade, Wasserman and Ramdas, arXiv 2111.09254.
#' @examples
#' set.seed(1)
#' log_concavity_test(faithful)
#' mtp2_test(dist ~ speed, data = cars, replicates = 9)
#' @export
log_concavity_test <- function(data, ..., weights = NULL,
                               na.action = getOption("na.action"), # nolint: object_name_linter. It is R's own name.
                               log = NULL, seed = NULL, threads = NULL, memory = NULL, time_limit = NULL) {
  given <- sorted_arguments(list(if (!missing(data)) data), ...)
  observed <- observe(given, substitute(weights), parent.frame(), na.action, log, NULL)
  settings <- list(seed = seed_or_drawn(seed), threads = threads, memory = memory, time_limit = time_limit)
  method <- "Split likelihood ratio test of log-concavity"
  tested(observed, settings, method, c("log ratio", "splits"), "not log-concave")
}

#' @rdname log_concavity_test
#' @export
mtp2_test <- function(data, ..., replicates = 199, weights = NULL,
                      na.action = getOption("na.action"), # nolint: object_name_linter. It is R's own name.
                      log = NULL, flip = NULL, seed = NULL, threads = NULL, memory = NULL, time_limit = NULL) {
  given <- sorted_arguments(list(if (!missing(data)) data), ...)
  observed <- observe(given, substitute(weights), parent.frame(), na.action, log, flip)
  settings <- list(
    replicates = replicates %||% NA, seed = seed_or_drawn(seed),
    threads = threads, memory = memory, time_limit = time_limit
  )
  tested(observed, settings, "Permutation test of positive dependence (MTP2)", c("cost", "replicates"), "not MTP2")
}

# `labels` are the names of the statistic and of the parameter.
tested <- function(observed, settings, method, labels, alternative) {
  answer <- run("test", c(observed, settings))
  variables <- names(observed$data)
  variables[observed$log] <- sprintf("log(%s)", variables[observed$log])
  structure(
    list(
      statistic = stats::setNames(answer[1], labels[1]), parameter = stats::setNames(answer[3], labels[2]),
      p.value = answer[2], method = method, alternative = paste("the density is", alternative),
      data.name = paste(variables, collapse = " and ")
    ),
    class = "htest"
  )
}
