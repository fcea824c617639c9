test_that("fits and their answers are the program's, and files go both ways", {
  cases <- list(
    list(data = cars, settings = list(), flags = character()),
    list(data = cars, settings = list(log = "dist"), flags = c("--log", "dist")),
    list(
      data = faithful, settings = list(model = "log-concave", components = 2, seed = 3, tolerance = 0.01),
      flags = c("--model", "log-concave", "--components", "2", "--seed", "3", "--tolerance", "0.01")
    )
  )
  for (case in cases) {
    fit <- do.call(fit_density, c(list(case$data), case$settings))
    rows <- as_csv(case$data)
    saved <- tempfile(fileext = ".json")
    program("fit", rows, "-o", saved, case$flags)
    expect_equal(predict(read_fit(saved), case$data), predict(fit))
    write_fit(fit, saved)
    expect_equal(predict(fit, type = "cdf"), program_table("density", "cdf", saved, rows)$cdf)
    expect_equal(predict(fit, type = "class"), program_table("density", "classify", saved, rows)$component + 1)
    expect_equal(predict(smooth_density(fit)), program_table("density", "evaluate", saved, rows, "--smooth")$density)
    draws <- program_table("density", "sample", saved, "-n", "3", "--seed", "7")
    expect_equal(simulate(fit, 3, seed = 7), draws, ignore_attr = TRUE)
    given <- case$data[20, 2, drop = FALSE]
    expected <- program_table("density", "quantiles", saved, "--given", "y", "--at", sprintf("[%s]", given))$x
    expect_equal(c(quantile(fit, c(0.1, 0.5, 0.9), given = given)), expected)
  }
})

test_that("tests, counts and samples are the program's", {
  printed <- function(lines) as.numeric(sub("p-value *", "", lines[2]))
  expected <- printed(program("test", as_csv(faithful), "--null", "log-concave", "--seed", "2"))
  expect_equal(log_concavity_test(faithful, seed = 2)$p.value / expected, 1, tolerance = 0.05)
  expected <- printed(program("test", as_csv(mtcars[1:12, c("wt", "mpg")]), "--replicates", "9", "--seed", "2"))
  expect_equal(mtp2_test(mpg ~ wt, mtcars[1:12, ], replicates = 9, seed = 2)$p.value, expected)
  expect_identical(count_subdivisions("7x7"), program("count", "7x7"))
  cells <- vapply(sample_subdivisions("4x4", seed = 5)$members[[1]], function(cell) paste(cell - 1, collapse = ","), "")
  expect_identical(paste0("[[", paste(cells, collapse = "],["), "]]"), program("sample", "4x4", "--seed", "5"))
})

test_that("one variable is fitted as logcondens fits it", {
  skip_if_not_installed("logcondens")
  for (values in list(cars$dist, quakes$mag, precip, trees$Volume, airquality$Wind)) {
    fit <- fit_density(values)
    peer <- logcondens::logConDens(values, smoothed = FALSE)
    expect_equal(fit$mean_log_likelihood, sum(peer$w * peer$phi), tolerance = 1e-6)
    expect_equal(predict(fit, peer$x, type = "log"), peer$phi, tolerance = 1e-3)
    expect_equal(predict(fit, peer$x, type = "cdf"), peer$Fhat, tolerance = 1e-4)
  }
})

test_that("LogConcDEAD's calls give its numbers", {
  set.seed(22)
  x <- matrix(rnorm(200), ncol = 2)
  lcd <- mlelcd(x, sigmatol = 1e-8, verbose = -1)
  # Its vignette has -2.516167 for these data, at a looser tolerance.
  expect_equal(mean(lcd$logMLE), -2.516165, tolerance = 5e-7)
  expect_identical(lcd$x, x)
  expect_equal(dlcd(x, lcd, uselog = TRUE), lcd$logMLE)
  expect_equal(hatA(lcd) + cov.LogConcDEAD(lcd), cov(x))
  expect_equal(sum(dlcd(cbind(0.3, seq(-4, 4, 1e-4)), lcd)) * 1e-4, dmarglcd(0.3, lcd), tolerance = 1e-4)
  expect_equal(dslcd(c(0, 1), lcd), predict(smooth_density(lcd), c(0, 1)))
  expect_equal(cov(rslcd(1e5, lcd, diag(c(4, 1)))), cov.LogConcDEAD(lcd) + diag(c(4, 1)), tolerance = 0.03)
  expect_identical(dim(rlcd(3, lcd)), c(3L, 2L))
  grid <- interplcd(lcd, 5)
  expect_equal(grid$z[2, 3], dlcd(c(grid$x[2], grid$y[3]), lcd, TRUE))
  expect_error(mlelcd(cbind(x, 1)), "`x` has 3 columns", class = "bimonotone_input_error")

  merged <- getweights(cars$dist)
  one <- mlelcd(merged$xout, merged$w)
  expect_equal(sum(one$w * one$logMLE), fit_density(cars$dist)$mean_log_likelihood)
  blurred <- integrate(function(t) dlcd(t, one) * dnorm(130, t, 10), 2, 120, rel.tol = 1e-8)$value
  expect_equal(dslcd(130, one, 100), blurred, tolerance = 1e-6)

  mixture <- EMmixlcd(faithful$eruptions, k = 2, max.iter = 100)
  expect_equal(mean(log(exp(mixture$logf) %*% mixture$props)), mixture$lcdloglik)
})
