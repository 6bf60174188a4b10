#pragma once

#include "driver/study/Study.h"
#include "driver/study/Summary.h"

namespace qopt::studies {

/// The tables, the figures, the page and the text. The `facts` come first in the last two.
Outcome present(RowTable table, const Summary &summary,
                std::vector<std::pair<std::string, std::string>> facts);

} // namespace qopt::studies
