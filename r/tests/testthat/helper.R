# Runs the program, which BIMONOTONE_PROGRAM names, and gives its lines.
program <- function(...) {
  path <- Sys.getenv("BIMONOTONE_PROGRAM")
  testthat::skip_if(path == "", "BIMONOTONE_PROGRAM is not set")
  system2(path, shQuote(c(...)), stdout = TRUE, stderr = FALSE)
}

program_table <- function(...) {
  utils::read.csv(text = program(...))
}

as_csv <- function(data) {
  path <- tempfile(fileext = ".csv")
  utils::write.csv(data, path, row.names = FALSE)
  path
}

cars_fit <- fit_density(cars)
