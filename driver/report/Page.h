#pragma once

#include "driver/report/Html.h"

namespace qopt::report {

using Rows = std::vector<std::vector<std::string>>;

/// A web page that needs no other file, built section by section. All strings are plain text.
class Page {
public:
  struct Picture {
    std::string name; ///< For a file, without `.svg`. It is safe, and no other picture has it.
    std::string svg;
  };

  void add(const std::string &title, const Html &content);
  /// A long table is cut short, and says so.
  void addTable(const std::string &title, const Rows &rows, bool hasHead = false);
  /// With a link that saves it. A wide picture takes the whole width of the page.
  void addPicture(const std::string &title, const Html &svg, bool isWide = false);

  const std::vector<Picture> &pictures() const { return drawn; }
  std::string html(const std::string &title) const;

private:
  Html sections;
  std::vector<Picture> drawn;
};

} // namespace qopt::report
