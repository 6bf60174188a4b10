#include "driver/study/Presentation.h"

#include "driver/JsonOutput.h"
#include "driver/Table.h"
#include "driver/report/Page.h"
#include "driver/study/Figures.h"

namespace qopt::studies {
namespace {

using TextRows = std::vector<std::vector<std::string>>;

constexpr int studyFormat = 1;

std::string textOf(const Estimate &estimate, int digits) {
  const auto number = [&](double value) {
    // Whole numbers read better than powers of ten.
    return std::abs(value) >= 1000 && std::abs(value) < 1e6 ? formatReal(std::round(value), 6)
                                                            : formatReal(value, digits);
  };
  if (std::isnan(estimate.value))
    return "-";
  return number(estimate.value) +
         (estimate.low < estimate.high
              ? " [" + number(estimate.low) + ", " + number(estimate.high) + "]"
              : "");
}

std::vector<std::string> settingTexts(const Group &group) {
  std::vector<std::string> texts;
  for (const Cell &cell : group.values)
    texts.push_back(cell ? toString(*cell) : "-");
  return texts;
}

TextRows summaryRows(const Summary &summary, const std::vector<std::string> &measures) {
  TextRows rows{summary.settings};
  rows[0].insert(rows[0].end(), {"kind", "runs"});
  rows[0].insert(rows[0].end(), measures.begin(), measures.end());
  for (const Group &group : summary.groups) {
    std::vector<std::string> &row = rows.emplace_back(settingTexts(group));
    row.emplace_back(!group.isClassical ? "-" : *group.isClassical ? "classical" : "quantum");
    row.push_back(
        std::to_string(group.lines.size()) +
        (group.failures > 0 ? " of " + std::to_string(group.lines.size() + group.failures) : ""));
    for (const std::string &measure : measures)
      row.push_back(textOf(group.estimates.at(measure), 3));
  }
  return rows;
}

TextRows fitRows(const Summary &summary) {
  TextRows rows{summary.settings};
  rows[0].insert(rows[0].end(), {"cost", "b in a * b^" + summary.size, "r_squared", "instances"});
  for (const std::string &cost : summary.costs)
    for (const Group &group : summary.groups)
      if (const auto &[bySize, fit, instances, leftOut] = group.scalings.at(cost); fit) {
        std::vector<std::string> &row = rows.emplace_back(settingTexts(group));
        row.insert(row.end(),
                   {cost, textOf(fit->base, 4), formatReal(fit->rSquared, 3),
                    std::to_string(instances) +
                        (leftOut > 0 ? " of " + std::to_string(instances + leftOut) : "")});
      }
  return rows;
}

Json jsonOf(const Cell &cell) {
  if (!cell)
    return nullptr;
  if (const auto *real = std::get_if<double>(&cell->value); real && std::isfinite(*real))
    return wholeIfExact(*real);
  if (const auto *whole = std::get_if<int64_t>(&cell->value))
    return *whole;
  if (const auto *truth = std::get_if<bool>(&cell->value))
    return *truth;
  return toString(*cell);
}

Json recordsOf(const Table &table) {
  Json records = Json::array();
  for (const std::vector<Cell> &row : table.rows) {
    Json &record = records.emplace_back(Json::object());
    for (size_t column = 0; column < row.size(); ++column)
      addUnique(record, table.columns[column], jsonOf(row[column]));
  }
  return records;
}

} // namespace

Outcome present(RowTable table, const Summary &summary,
                std::vector<std::pair<std::string, std::string>> facts) {
  Outcome outcome{std::move(table), summary.groupTable(), summary.fitTable()};
  facts.emplace_back("averages", "means, but medians of times to solution, with 95% intervals");
  LabelledRows labelled;
  TextRows factRows;
  for (const auto &[label, text] : facts) {
    labelled.add(label, text);
    factRows.push_back({label, text});
  }
  outcome.text = labelled.render();
  if (!summary.groups.empty())
    outcome.text += "\n" + tableOf(summaryRows(summary, summary.shown));

  report::Page page;
  page.addTable("Study", factRows);
  for (const report::Figure &figure : figuresOf(summary)) {
    const report::Html svg = report::svgOf(figure);
    page.addPicture(figure.title, svg, figure.panels.size() > 1);
    outcome.figures.emplace_back(figure.title, svg.markup);
  }
  page.addTable("Summary", summaryRows(summary, summary.measures), true);
  if (const TextRows fits = fitRows(summary); fits.size() > 1) {
    outcome.text += "\n" + tableOf(fits);
    page.addTable("Scaling", fits, true);
  }
  outcome.html = page.html("qopt study");
  return outcome;
}

std::string toJson(const Outcome &outcome) {
  return dump({{"format", studyFormat},
               {"interrupted", outcome.wasInterrupted},
               {"rows", recordsOf(outcome.rows)},
               {"summary", recordsOf(outcome.summary)},
               {"fits", recordsOf(outcome.fits)}});
}

} // namespace qopt::studies
