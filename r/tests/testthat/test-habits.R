test_that("data come in any container, and a formula in any place", {
  more <- cbind(cars, name = "car")
  speed <- cars$speed
  dist <- cars$dist
  fits <- list(
    fit_density(as.matrix(cars)), fit_density(dist ~ speed, more), fit_density(dist ~ speed, data = more),
    fit_density(more, ~ speed + dist), fit_density(dist ~ speed, more, "mtp2"), fit_density(dist ~ speed)
  )
  for (fit in fits) {
    expect_identical(fit$json, cars_fit$json)
  }
  skip_if_not_installed("tibble")
  expect_identical(fit_density(tibble::as_tibble(cars))$json, cars_fit$json)
})

test_that("the columns of newdata are found by name", {
  expected <- predict(cars_fit, cbind(c(10, 15), 40))
  expect_gt(min(expected), 0)
  expect_identical(predict(cars_fit, data.frame(dist = 40, other = "a", speed = c(10, 15))), expected)
  expect_identical(predict(cars_fit, c(dist = 40, speed = 10)), expected[1])
  expect_identical(predict(cars_fit, data.frame(speed = NA, dist = 40)), NA_real_)
  expect_length(predict(cars_fit, cars[0, ]), 0)
  expect_error(predict(cars_fit, data.frame(a = 1, b = 2)), "`newdata` needs the columns `speed` and `dist`")
  root <- fit_density(~ sqrt(dist), cars)
  expect_identical(predict(root, data.frame(dist = 49)), predict(root, 7))
})

test_that("weights count rows, and na.action drops them", {
  table <- data.frame(value = c(1, 2, 3, 5, NA), times = c(1, 4, 2, 1, 9))
  fit <- fit_density(~value, table, weights = times, na.action = na.exclude)
  expect_equal(c(logLik(fit)), sum(predict(fit_density(rep(c(1, 2, 3, 5), c(1, 4, 2, 1))), type = "log")))
  expect_identical(is.na(predict(fit)), is.na(table$value), ignore_attr = TRUE)
  expect_output(print(summary(fit)), "1 observation deleted")
  expect_error(fit_density(table$value, na.action = na.pass), "in row 5, `x` is NA")
  expect_error(fit_density(c(NA, 2, 0, 3), log = TRUE), "in row 3, `x` is 0, which has no logarithm")
})

test_that("set.seed governs every draw", {
  jobs <- list(
    function() simulate(cars_fit, 2), function() rslcd(2, cars_fit), function() sample_subdivisions("5x5"),
    function() log_concavity_test(faithful$waiting)$statistic
  )
  for (job in jobs) {
    set.seed(1)
    first <- job()
    second <- job()
    set.seed(1)
    expect_identical(job(), first)
    expect_false(identical(first, second))
  }
})

test_that("notes are warnings, and errors name R's arguments", {
  expect_warning(fit_density(faithful$eruptions), "`components = 2`", class = "bimonotone_note")
  expect_warning(count_subdivisions(cbind(c(0, 1, 0), c(0, 0, 1))), "from point 2 at .* to point 3")
  expect_warning(count_subdivisions(expand.grid(seq(0, 0.4, 0.1), 0:2)), "only up to rounding")
  expect_error(count_subdivisions("12x12", time_limit = 0.01), "`time_limit`", class = "bimonotone_limit_error")
  faults <- alist(
    "`tolerance` must be" = fit_density(cars, tolerance = "a"),
    "no argument `wieghts`" = fit_density(cars, wieghts = 1),
    "`Species` of `data` is of class factor" = fit_density(iris[4:5]), "cbind" = fit_density(1:3, 4:6),
    "`log` must name" = fit_density(cars, log = "z"), "`all` must be TRUE or FALSE" = count_subdivisions("2x2", NA),
    "`probs`" = quantile(cars_fit, 2), "`type` should be" = predict(cars_fit, type = "z"),
    "`nsim`" = simulate(cars_fit, -1), "positive definite" = dslcd(1:2, cars_fit, diag(-1, 2)),
    "no argument `subset`" = fit_density(cars, subset = speed > 9),
    "`lcd` must be" = dslcd(500, fit_density(rivers, log = TRUE)),
    "`fit` must be a fit" = density_region(1), "constant" = fit_density(rep(1, 5))
  )
  for (cause in names(faults)) {
    expect_error(eval(faults[[cause]]), cause, class = "bimonotone_input_error")
  }
})

test_that("a panic is an error, and R goes on", {
  expect_error(run("none", list()), class = "bimonotone_internal_error")
  expect_identical(count_subdivisions(cbind(c("0", "1/3", "1/3", "0"), c("0", "0", "1", "1")), all = TRUE), "3")
})

test_that("an interrupt stops a long call, which shows its progress", {
  skip_on_os("windows")
  before <- options(bimonotone.progress = TRUE)
  on.exit(options(before))
  system(sprintf("(sleep 3; kill -INT %d)", Sys.getpid()), wait = FALSE)
  shown <- capture.output(
    outcome <- tryCatch(mtp2_test(cars, replicates = 1e6, threads = 1), interrupt = function(condition) "stopped"),
    type = "message"
  )
  expect_identical(outcome, "stopped")
  expect_match(paste(shown, collapse = ""), "shuffling|fitting")
})

test_that("a fit is saved, and goes to workers", {
  smoothed <- smooth_density(cars_fit)
  path <- tempfile()
  saveRDS(smoothed, path)
  expect_identical(readRDS(path), smoothed)
  cluster <- parallel::makeCluster(1)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, loadNamespace, "bimonotone", lib.loc = .libPaths())
  expect_identical(parallel::clusterCall(cluster, predict, smoothed)[[1]], predict(smoothed))
  skip_on_os("windows")
  expect_identical(parallel::mclapply(1:2, function(at) fit_density(cars)$json, mc.cores = 2)[[2]], cars_fit$json)
})

test_that("each kind of fit is drawn with its own shapes", {
  fits <- list(
    cars_fit, fit_density(rivers, log = TRUE), fit_density(faithful, components = 2, tolerance = 0.1, seed = 1),
    smooth_density(fit_density(faithful$eruptions, components = 2, seed = 1))
  )
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (fit in fits) {
    plot(fit, quantiles = 0.5)
    shown <- if (par("xlog")) 10^par("usr")[1:2] else par("usr")[1:2]
    expect_true(all(findInterval(fit$data[[1]], shown) == 1))
    expect_identical(par("xlog"), length(fit$log) > 0)
  }
  expect_invisible(plot(sample_subdivisions("3x3", 2, all = TRUE)))
  skip_if_not_installed("ggplot2")
  band <- ggplot2::layer_data(ggplot2::autoplot(cars_fit, masses = 0.5), 2)
  region <- density_region(cars_fit, 0.5)$polygons[[1]]
  expect_equal(apply(band[c("x", "y")], 2, range), apply(region, 2, range), ignore_attr = TRUE)
  for (fit in fits) {
    expect_no_warning(print(ggplot2::autoplot(fit, quantiles = 0.5)))
  }
})
