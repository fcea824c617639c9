# The library lays a picture out as layers of shapes in the data's units. These functions only draw them.

contour_colour <- "#20487c"
side_colour <- "#606c78"
dot_colour <- "#1a1a1a"
# R's unit of line width, in points.
line_unit <- 0.75

as_colour <- function(parts) {
  if (is.null(parts)) NA else grDevices::rgb(parts[1], parts[2], parts[3], maxColorValue = 255)
}

# R's dashes are whole multiples of the line's width, written as hexadecimal digits.
as_line_type <- function(pattern) {
  if (length(pattern) == 0) "solid" else paste(sprintf("%X", pmax(1L, as.integer(round(pattern)))), collapse = "")
}

# One matrix of places, with a row of NA between its parts.
joined <- function(parts) {
  utils::head(do.call(rbind, lapply(parts, rbind, NA)), -1)
}

layers_of <- function(fit, data, dots, given, settings) {
  shown <- list(data = fit[["data"]], weights = fit[["weights"]])
  if (!is.null(data)) {
    shown <- list(data = as.list(stats::na.omit(as.data.frame(as_points(fit, data, "data")))))
  }
  shown <- if (isTRUE(dots)) shown
  if (!is.null(settings$masses) && !is.null(settings$levels)) {
    fail("give only one of `masses` and `levels`")
  }
  layers <- do.call(ask, c(list(fit, "layers", axis = variable_number(given, fit$variables, "given")), shown, settings))
  layers$bands <- Filter(function(band) length(band$rings) > 0, layers$bands)
  layers$curves <- Filter(function(curve) length(curve$spots) > 0, layers$curves)
  layers$band_labels <- vapply(layers$bands, function(band) band$mass %||% paste("from", band$label), "")
  layers$band_title <- if (is.null(settings$levels)) "mass" else "density"
  layers$band_colours <- vapply(layers$bands, function(band) as_colour(band$colour), "")
  layers$curve_labels <- vapply(layers$curves, `[[`, "", "label")
  layers$curve_colours <- vapply(layers$curves, function(curve) as_colour(curve$stroke$colour), "")
  layers$curve_types <- vapply(layers$curves, function(curve) as_line_type(curve$stroke$pattern), "")
  layers$dot_places <- do.call(rbind, lapply(layers$dots, `[[`, 1))
  layers$dot_radii <- vapply(layers$dots, `[[`, 0, 2)
  layers$is_logged <- unlist(layers$is_logged)
  layers$is_padded <- unlist(layers$is_padded)
  layers
}

#' Plot a fit
#'
#' Two variables are drawn as filled contours, with the data as dots. One variable is drawn as a curve over a
#' histogram. Each colour, with all darker ones, covers the smallest region that has the mass in the key. A logged
#' variable gets a logarithmic axis. `plot()` uses base graphics, so [points()] and [lines()] add to it. `autoplot()`
#' needs ggplot2.
#'
#' @param x,object A fit from [fit_density()] or [smooth_density()].
#' @param masses The masses of the regions. The default is 0.5, 0.9 and 0.95.
#' @param levels Or the densities at which to draw contours.
#' @param quantiles Levels at which to draw the quantiles of one variable given the other, as curves.
#' @param given The variable that is given for those, by name or by number.
#' @param data The rows to draw. The default is the data of the fit.
#' @param dots Whether to draw any rows. Of over 2000, only the outermost are drawn.
#' @param cells Whether to draw the cells on which the log-density is linear. By default they are drawn if they are few.
#' @param legend Where to put the key, as in [legend()], or `NULL` for none. By default it goes in the emptiest corner.
#' @param main,xlab,ylab,xlim,ylim As in [plot.default()].
#' @param ... More arguments for [plot.default()].
#' @return `plot()` gives the fit, invisibly, and `autoplot()` a ggplot.
#' @examples
#' fit <- fit_density(cars)
#' plot(fit, quantiles = c(0.1, 0.5, 0.9), xlab = "speed (mph)")
#' if (requireNamespace("ggplot2", quietly = TRUE)) {
#'   ggplot2::autoplot(fit, quantiles = 0.5) + ggplot2::theme_classic()
#' }
#' @export
plot.bimonotone_fit <- function(x, masses = NULL, levels = NULL, quantiles = NULL, given = 1, data = NULL, dots = TRUE,
                                cells = NULL, legend = "auto", main = NULL, xlab = NULL, ylab = NULL, xlim = NULL,
                                ylim = NULL, ...) {
  settings <- list(masses = masses, levels = levels, quantiles = quantiles, cells = cells, xlim = xlim, ylim = ylim)
  layers <- layers_of(x, data, dots, given, settings)
  styles <- ifelse(layers$is_padded, "r", "i")
  frame <- list(
    x = layers$window[1, ], y = layers$window[2, ], type = "n", main = main, xaxs = styles[1], yaxs = styles[2],
    xlab = xlab %||% layers$labels[[1]], ylab = ylab %||% layers$labels[[2]],
    log = paste(c("x", "y")[layers$is_logged], collapse = "")
  )
  do.call(graphics::plot.default, utils::modifyList(frame, list(...)), quote = TRUE)
  draw_layers(layers)
  graphics::box()
  graphics::mtext(layers$caption, adj = 0, line = 0.2, cex = 0.7)
  if (!is.null(legend)) {
    draw_key(layers, legend)
  }
  invisible(x)
}

draw_layers <- function(layers) {
  for (band in layers$bands) {
    border <- if (band$is_outlined) contour_colour else NA
    graphics::polypath(joined(band$rings), col = as_colour(band$colour), border = border, lwd = 0.8)
  }
  if (length(layers$sides) > 0) {
    graphics::lines(joined(layers$sides), col = side_colour, lwd = 0.4)
  }
  if (length(layers$dots) > 0) {
    # A dot of size 1 has a radius of 2.7 points.
    graphics::points(layers$dot_places, pch = 16, col = dot_colour, cex = layers$dot_radii / 2.7)
  }
  for (at in seq_along(layers$curves)) {
    graphics::lines(layers$curves[[at]]$spots, col = layers$curve_colours[at], lty = layers$curve_types[at], lwd = 2)
  }
}

draw_key <- function(layers, place) {
  blank <- function(items) rep(NA, length(items))
  key <- function(place, ...) {
    graphics::legend(
      place, legend = c(rev(layers$band_labels), layers$curve_labels), title = layers$band_title,
      pch = c(rep(22, length(layers$bands)), blank(layers$curves)), pt.bg = rev(layers$band_colours), pt.cex = 1.8,
      col = c(rep(contour_colour, length(layers$bands)), layers$curve_colours), pt.lwd = 0.8, lwd = 2,
      lty = c(rep("blank", length(layers$bands)), layers$curve_types), bty = "n", cex = 0.8, ...
    )
  }
  if (identical(place, "auto")) {
    rings <- unlist(lapply(layers$bands[-1], `[[`, "rings"), recursive = FALSE)
    drawn <- do.call(rbind, c(list(matrix(0, 0, 2), layers$dot_places), rings))
    drawn[, layers$is_logged] <- log10(drawn[, layers$is_logged])
    corners <- c("topleft", "topright", "bottomright", "bottomleft")
    hidden <- vapply(corners, function(corner) {
      box <- key(corner, plot = FALSE)$rect
      sum(abs(drawn[, 1] - box$left - box$w / 2) < box$w / 2 & abs(drawn[, 2] - box$top + box$h / 2) < box$h / 2)
    }, 0)
    place <- corners[which.min(hidden)]
  }
  key(place)
}

#' @rdname plot.bimonotone_fit
#' @exportS3Method ggplot2::autoplot
autoplot.bimonotone_fit <- function(object, masses = NULL, levels = NULL, # nolint: object_name_linter. It is a method.
                                    quantiles = NULL, given = 1, data = NULL, dots = TRUE, cells = NULL, ...) {
  refuse_others(...)
  settings <- list(masses = masses, levels = levels, quantiles = quantiles, cells = cells)
  layers <- layers_of(object, data, dots, given, settings)
  columns <- function(...) do.call(ggplot2::aes, lapply(list(x = "x", y = "y", ...), as.name))
  places <- function(parts, ...) {
    rows <- do.call(rbind, parts)
    data.frame(x = rows[, 1], y = rows[, 2], part = rep(seq_along(parts), vapply(parts, nrow, 0)), ...)
  }
  bands <- lapply(seq_along(layers$bands), function(at) {
    band <- layers$bands[[at]]
    ggplot2::geom_polygon(
      columns(fill = "band", subgroup = "part"), places(band$rings, band = layers$band_labels[at]),
      colour = if (band$is_outlined) contour_colour else NA, linewidth = 0.2
    )
  })
  curves <- lapply(seq_along(layers$curves), function(at) {
    spots <- places(list(layers$curves[[at]]$spots), curve = layers$curve_labels[at])
    ggplot2::geom_path(columns(colour = "curve", linetype = "curve"), spots, linewidth = 0.7, na.rm = TRUE)
  })
  by_curve <- function(values) stats::setNames(values, layers$curve_labels)
  ggplot2::ggplot() + list(
    bands,
    if (length(layers$sides) > 0) {
      ggplot2::geom_path(columns(group = "part"), places(layers$sides), colour = side_colour, linewidth = 0.1)
    },
    if (length(layers$dots) > 0) {
      rows <- places(list(layers$dot_places))
      ggplot2::geom_point(columns(), rows, size = layers$dot_radii / 2, colour = dot_colour, shape = 16)
    },
    curves,
    ggplot2::scale_fill_manual(
      layers$band_title, values = stats::setNames(layers$band_colours, layers$band_labels),
      breaks = rev(layers$band_labels)
    ),
    if (length(curves) > 0) {
      list(
        ggplot2::scale_colour_manual(NULL, values = by_curve(layers$curve_colours)),
        ggplot2::scale_linetype_manual(NULL, values = by_curve(layers$curve_types))
      )
    },
    list(ggplot2::scale_x_log10(), ggplot2::scale_y_log10())[layers$is_logged],
    ggplot2::coord_cartesian(expand = any(layers$is_padded)),
    ggplot2::labs(x = layers$labels[[1]], y = layers$labels[[2]], subtitle = layers$caption)
  )
}
