#pragma once

#include "driver/report/Html.h"

// What all pictures share. They are styled by attributes alone, so that any program can open them.

namespace qopt::report {

inline constexpr double fontSize = 12;
inline constexpr const char *blue = "#0072b2";

/// The characters of UTF-8 text.
std::vector<std::string> charactersOf(std::string_view words);
/// Whether it takes two columns of a terminal, as those of East Asian scripts do.
bool isSquare(std::string_view character);
/// An estimate, in pixels, that errs on the wide side.
double widthOf(std::string_view words);
/// With an ellipsis in the middle if it is wider, since names often differ only at the end.
std::string shortened(const std::string &words, double width);

/// The lines of a paragraph, broken at spaces.
std::vector<std::string> wrapped(const std::string &paragraph, double width,
                                 double (*measure)(std::string_view) = widthOf);

/// "x y", for a path.
std::string place(double x, double y);
/// The outline of a rectangle, for a path.
std::string outline(double left, double top, double right, double bottom);
Html stroke(const std::string &path, const char *colour = "black", double width = 1);
/// `y` is the middle of the line. It is turned by `degrees` about its anchor.
Html label(double x, double y, const char *anchor, const Html &words, double degrees = 0);

/// A whole `svg` element on white, with the notes in small print below the height.
Html picture(double width, double height, const std::string &title, const Html &content,
             const std::vector<std::string> &notes = {});

} // namespace qopt::report
