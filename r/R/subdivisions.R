as_configuration <- function(points) {
  if (is.character(points) && length(points) == 1) {
    return(path.expand(points))
  }
  columns <- as_columns(points, "points")
  if (length(columns) != 2 || !all(vapply(columns, function(x) is.numeric(x) || is.character(x), TRUE))) {
    fail("`points` must have two columns of numbers, or be a string such as \"3x4\"")
  }
  row <- which(is.na(columns[[1]]) | is.na(columns[[2]]))[1]
  if (!is.na(row)) {
    fail("row ", row, " of `points` has a missing value; remove it")
  }
  unname(lapply(columns, as.vector))
}

#' Count and sample the subdivisions of points in the plane
#'
#' A subdivision cuts the hull of some points into convex cells, whose corners are among the points. It is *bimonotone*
#' if no side has a negative slope. By default the family has the bimonotone subdivisions, and allows T-junctions, where
#' a corner of one cell lies inside a side of another. Counts are exact, and samples exactly uniform.
#'
#' @param points A matrix or data frame with two columns. A number stands for its shortest decimal form, and a string
#'   such as `"1/3"` for itself. Or one string: a grid such as `"3x4"`, with 3 rows and 4 columns, or a file's name.
#' @param all Whether to allow sides of any slope.
#' @param ... Not used. The other arguments must be named.
#' @param face_to_face Whether to rule T-junctions out.
#' @param triangulations Whether to keep only those of triangles, without T-junctions.
#' @param full Whether every point must be a corner.
#' @param regular Whether to keep only those on whose cells some concave function is linear.
#' @param lattice Whether to use every point with whole coordinates in the hull of `points`.
#' @param n The number of independent draws.
#' @inheritParams fit_density
#' @param time_limit The most seconds to take.
#' @return `count_subdivisions()` gives a string of digits, since counts soon outgrow a double.
#'
#'   `sample_subdivisions()` gives an object of class `bimonotone_subdivisions`, with the matrix `points` and the list
#'   `members`. Each member is a list of cells, and each cell has the rows of `points` that are its corners,
#'   counter-clockwise. It can be [plotted][plot.bimonotone_subdivisions].
#' @references Robeva and Sun, *Bimonotone Subdivisions of Point Configurations in the Plane*, arXiv 2007.00877.
#' @examples
#' count_subdivisions("3x4")
#' count_subdivisions(expand.grid(1:6, 1:6), all = TRUE, triangulations = TRUE, full = TRUE)
#'
#' set.seed(1)
#' sample_subdivisions("3x3")$members[[1]]
#' @export
count_subdivisions <- function(points, all = FALSE, ..., face_to_face = FALSE, triangulations = FALSE, full = FALSE,
                               regular = FALSE, lattice = FALSE, threads = NULL, memory = NULL, time_limit = NULL) {
  refuse_others(...)
  points <- as_configuration(points)
  run("count", as.list(environment()))
}

#' @rdname count_subdivisions
#' @export
sample_subdivisions <- function(points, n = 1, all = FALSE, ..., face_to_face = FALSE, triangulations = FALSE,
                                full = FALSE, regular = FALSE, lattice = FALSE, seed = NULL, threads = NULL,
                                memory = NULL, time_limit = NULL) {
  refuse_others(...)
  points <- as_configuration(points)
  seed <- seed_or_drawn(seed)
  sample <- run("sample", as.list(environment()))
  colnames(sample$points) <- c("x", "y")
  sample$members <- lapply(sample$members, lapply, as.integer)
  structure(sample, class = "bimonotone_subdivisions")
}

#' @export
print.bimonotone_subdivisions <- function(x, ...) {
  cat(length(x$members), " subdivision", if (length(x$members) != 1) "s", " of ", nrow(x$points), " points\n", sep = "")
  invisible(x)
}

#' Plot subdivisions
#'
#' Draws them side by side. Sides with a negative slope are dashed and orange, T-junctions are blue diamonds, and points
#' that are no corner are hollow.
#'
#' @param x The result of [sample_subdivisions()].
#' @param which The numbers of the members to draw.
#' @param per_row How many to put in a row. By default the sheet is about square.
#' @param main A title.
#' @param ... Not used.
#' @return `x`, invisibly.
#' @examples
#' plot(sample_subdivisions("5x5", 6, seed = 1), per_row = 3)
#' @export
plot.bimonotone_subdivisions <- function(x, which = seq_along(x$members), per_row = NULL, main = NULL, ...) {
  refuse_others(...)
  if (!all(which %in% seq_along(x$members))) {
    fail("`which` must be from 1 to ", length(x$members))
  }
  sheet <- run("draw", list(points = x$exact, members = x$members[which], per_row = per_row))
  before <- graphics::par(mar = c(0, 0, if (is.null(main)) 0 else 3, 0))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(c(0, sheet$size[1]), c(sheet$size[2], 0), asp = 1)
  graphics::title(main)
  # The library measures in points, on a page of its own size.
  zoom <- 72 * graphics::par("pin")[1] / diff(graphics::par("usr")[1:2])
  circle <- seq(0, 2 * pi, length.out = 25)
  for (shape in sheet$shapes) {
    spots <- shape$spots %||% cbind(shape$at[1] + shape$radius * cos(circle), shape$at[2] + shape$radius * sin(circle))
    colour <- as_colour(shape$stroke$colour)
    width <- zoom * (shape$stroke$width %||% 1) / line_unit
    if (is.null(shape$fill)) {
      graphics::lines(spots, col = colour, lwd = width, lty = as_line_type(shape$stroke$pattern))
    } else {
      graphics::polygon(spots, col = as_colour(shape$fill), border = colour, lwd = width)
    }
  }
  invisible(x)
}
